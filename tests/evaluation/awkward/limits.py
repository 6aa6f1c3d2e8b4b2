import beam


def stress(x):
    return 3 - beam.last
