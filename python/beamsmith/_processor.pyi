RUNS_V3: int
