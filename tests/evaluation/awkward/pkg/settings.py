shared = {"target": 1.0}
