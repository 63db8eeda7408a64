"""Six-by-six matrices as tuples, between the six rotors and the six axes of a wrench."""

from tingh_control.model.vectors import Wrench

Six = tuple[float, float, float, float, float, float]
"""One number for each rotor, or for each axis of a wrench."""

Rows = tuple[Six, Six, Six, Six, Six, Six]


def inner(u: Six, v: Six) -> float:
    """Return u · v."""
    a, b, c, d, e, f = u
    g, h, i, j, k, m = v
    return a * g + b * h + c * i + d * j + e * k + f * m


def shifted(u: Six, v: Six, weight: float) -> Six:
    """Return u + weight · v."""
    a, b, c, d, e, f = u
    g, h, i, j, k, m = v
    w = weight
    return a + w * g, b + w * h, c + w * i, d + w * j, e + w * k, f + w * m


def transformed(rows: Rows, v: Wrench) -> Six:
    """Return M v. It is written out, since each sample takes several of these."""
    a, b, c, d, e, f = v
    r, s, t, u, w, x = rows
    return (
        r[0] * a + r[1] * b + r[2] * c + r[3] * d + r[4] * e + r[5] * f,
        s[0] * a + s[1] * b + s[2] * c + s[3] * d + s[4] * e + s[5] * f,
        t[0] * a + t[1] * b + t[2] * c + t[3] * d + t[4] * e + t[5] * f,
        u[0] * a + u[1] * b + u[2] * c + u[3] * d + u[4] * e + u[5] * f,
        w[0] * a + w[1] * b + w[2] * c + w[3] * d + w[4] * e + w[5] * f,
        x[0] * a + x[1] * b + x[2] * c + x[3] * d + x[4] * e + x[5] * f,
    )


def transposed(rows: Rows) -> Rows:
    """Return Mᵀ."""
    r, s, t, u, w, x = rows
    return (
        (r[0], s[0], t[0], u[0], w[0], x[0]),
        (r[1], s[1], t[1], u[1], w[1], x[1]),
        (r[2], s[2], t[2], u[2], w[2], x[2]),
        (r[3], s[3], t[3], u[3], w[3], x[3]),
        (r[4], s[4], t[4], u[4], w[4], x[4]),
        (r[5], s[5], t[5], u[5], w[5], x[5]),
    )


def as_rows(rows: list[Six]) -> Rows:
    """Return a list of six rows as a matrix."""
    return rows[0], rows[1], rows[2], rows[3], rows[4], rows[5]


def as_six(values: list[float]) -> Six:
    """Return a list of six numbers as a tuple."""
    return values[0], values[1], values[2], values[3], values[4], values[5]
