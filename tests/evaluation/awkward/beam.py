last = 0.0


def weight(x):
    global last
    last = x[0]
    return last
