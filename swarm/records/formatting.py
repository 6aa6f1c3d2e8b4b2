"""Numbers as people read them."""

from collections.abc import Sequence


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def size(count: float) -> str:
    for unit in ("B", "kB", "MB", "GB"):
        if count < 999.5:
            return f"{count:.3g} {unit}"
        count /= 1000
    return f"{count:,.1f} TB"


def duration(seconds: float) -> str:
    if seconds < 0.9995:
        return f"{seconds * 1000:.0f} ms"
    if seconds < 59.95:
        return f"{seconds:.1f} s"
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes} min {rest} s" if minutes < 60 else f"{minutes // 60} h {minutes % 60} min"


def point(values: Sequence[float]) -> str:
    """All of a short point; the two ends of a long one."""
    if len(values) <= 10:
        return f"[{_joined(values)}]"
    return f"[{_joined(values[:4])}, ..., {_joined(values[-1:])}]"


def _joined(values: Sequence[float]) -> str:
    return ", ".join(f"{value:.6g}" for value in values)
