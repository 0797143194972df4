/* Simulated annealing with 2-opt moves for the travelling salesman problem.
 *
 *     anneal FILE SEED MOVES TEMPERATURE COOLING
 *
 * FILE is in TSPLIB's format, with EUC_2D coordinates. TEMPERATURE is the first temperature, as a share of the
 * first tour's mean edge. It is multiplied by COOLING after each hundredth of the MOVES.
 *
 * The program knows nothing of Quaylab, and never flushes its output.
 */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MOST_CITIES 10000
#define STAGES 100

static double x[MOST_CITIES], y[MOST_CITIES];
static int tour[MOST_CITIES], best_tour[MOST_CITIES], cities;

static long distance(int a, int b) { return lround(hypot(x[a] - x[b], y[a] - y[b])); }

static void read_cities(const char *name) {
    FILE *file = fopen(name, "r");
    char line[256];
    if (!file) {
        perror(name);
        exit(1);
    }
    while (cities < MOST_CITIES && fgets(line, sizeof line, file))
        if (sscanf(line, "%*d %lf %lf", &x[cities], &y[cities]) == 2) cities++;
    fclose(file);
}

static void reverse(int first, int last) {
    for (; first < last; first++, last--) {
        int city = tour[first];
        tour[first] = tour[last];
        tour[last] = city;
    }
}

int main(int argc, char **argv) {
    if (argc != 6) {
        fprintf(stderr, "usage: anneal FILE SEED MOVES TEMPERATURE COOLING\n");
        return 2;
    }
    read_cities(argv[1]);
    if (cities < 4) {
        fprintf(stderr, "%s has fewer than four cities\n", argv[1]);
        return 1;
    }
    srand48(atol(argv[2]));

    long length = 0, accepted = 0, moves = atol(argv[3]);
    for (int city = 0; city < cities; city++) {
        tour[city] = best_tour[city] = city;
        length += distance(city, (city + 1) % cities);
    }
    long best = length;
    double temperature = atof(argv[4]) * length / cities;
    printf("best %ld\n", best);

    for (int stage = 0; stage < STAGES; stage++, temperature *= atof(argv[5])) {
        for (long move = 0; move < moves / STAGES; move++) {
            int one = 1 + lrand48() % (cities - 1), other = 1 + lrand48() % (cities - 1);
            int first = one < other ? one : other, last = one < other ? other : one;
            int before = tour[first - 1], after = tour[(last + 1) % cities];
            long delta = distance(before, tour[last]) + distance(tour[first], after) -
                         distance(before, tour[first]) - distance(tour[last], after);
            if (delta <= 0 || drand48() < exp(-delta / temperature)) {
                reverse(first, last);
                length += delta;
                accepted++;
            }
        }
        if (length < best) {
            best = length;
            memcpy(best_tour, tour, cities * sizeof *tour);
            printf("best %ld\n", best);
        }
    }
    printf("accepted %ld\ntour", accepted);
    for (int place = 0; place < cities; place++) printf(" %d", best_tour[place] + 1);
    printf("\n");
    return 0;
}
