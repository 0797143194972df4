# A campaign as a KubeRay job, for KubeRay 1.5.1 or later. Build the Dockerfile, push the image, and put its name
# under `image`. The driver runs on the head, so only the head needs the volume with the campaign and its results.
apiVersion: ray.io/v1
kind: RayJob
metadata:
  name: quaylab
spec:
  entrypoint: quaylab run demo --address auto --out /work/results/demo
  shutdownAfterJobFinishes: true
  backoffLimit: 3  # Each new try goes on from the stored runs.
  rayClusterSpec:
    rayVersion: "2.61.0"
    authOptions:
      mode: token
    headGroupSpec:
      rayStartParams:
        num-cpus: "0"  # The head's cores serve the driver, so that it never disturbs a timed run.
      template:
        spec:
          securityContext: &unprivileged
            runAsNonRoot: true
            runAsUser: 1000
            fsGroup: 1000
          containers:
            - name: head
              image: &image quaylab:0.1.0
              resources:
                requests: &head {cpu: "2", memory: 4Gi}
                limits: *head
              volumeMounts:
                - {name: work, mountPath: /work}
          volumes:
            - name: work
              persistentVolumeClaim: {claimName: quaylab-work}
    workerGroupSpecs:
      - groupName: workers
        replicas: 4
        minReplicas: 4
        maxReplicas: 4
        rayStartParams: {}
        template:
          spec:
            securityContext: *unprivileged
            containers:
              - name: worker
                image: *image
                resources:
                  requests: &worker {cpu: "8", memory: 32Gi}
                  limits: *worker
