# irace with its own defaults. It reads a study from each line of its input, and asks for each run on its output.
suppressPackageStartupMessages(library(irace))
input <- file("stdin", "r")

say <- function(kind, ..., values) {
  values <- Filter(Negate(is.na), as.list(values))
  cat(kind, ..., paste0(names(values), "=", unlist(values)), "\n")
  flush(stdout())
}

run <- function(experiment, scenario) {
  say("run", experiment$instance, experiment$seed, values = experiment$configuration)
  list(cost = as.numeric(readLines(input, 1)))
}

while (length(line <- readLines(input, 1))) {
  study <- strsplit(line, "\t")[[1]]
  scenario <- list(
    parameters = readParameters(study[1]), configurationsFile = study[2], instances = seq_len(as.integer(study[3])),
    maxExperiments = as.integer(study[4]), seed = as.integer(study[5]), targetRunner = run, logFile = "", quiet = TRUE
  )
  say("winner", values = removeConfigurationsMetaData(irace(scenario)[1, , drop = FALSE]))
}
