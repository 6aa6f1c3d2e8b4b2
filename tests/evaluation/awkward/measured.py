from pathlib import Path

TARGET = float(Path(__file__).with_name("measured.txt").read_text())


def miss(x):
    return abs(x[0] - TARGET)
