"""Bodies whose surfaces see each other."""

from program import changed, tube

METAL = {"conductivity": 1e6, "density": 8000, "specific_heat": 500}


def glow(emissivity, temperature=None, enclosure="cavity"):
    far = {} if temperature is None else {"temperature": temperature}
    return {"radiation": {"emissivity": emissivity, "enclosure": enclosure} | far}


def face(name, low, high, condition):
    return {"name": name, "from": list(low), "to": list(high)} | condition


def of_blocks(boxes, boundaries, size, material=METAL, **model):
    """Each box is its ranges along the axes."""
    blocks = [{"material": "body"} | dict(zip("xyz", map(list, box))) for box in boxes]
    body = {"type": "blocks", "materials": {"body": material}, "blocks": blocks}
    solid = {"coordinates": "solid"} if len(boxes[0]) == 3 else {}
    mesh = {"mesh": {"size": size}} if size else {}
    return {"model": body | {"boundaries": boundaries} | mesh | solid | model}


def square_cavity(walls, side=3, size=0.015, material=METAL, more=(), **model):
    """`walls` are the conditions of its bottom, top, left and right, seen from within."""
    t, s = side / 20, side
    boxes = [((-t, s + t), (-t, 0)), ((-t, s + t), (s, s + t))]
    boxes += [((-t, 0), (0, s)), ((s, s + t), (0, s))]
    ends = {
        "bottom": ((0, 0), (s, 0)),
        "top": ((0, s), (s, s)),
        "left": ((0, 0), (0, s)),
        "right": ((s, 0), (s, s)),
    }
    faces = [face(name, *ends[name], wall) for name, wall in zip(ends, walls) if wall]
    return of_blocks(boxes, [*faces, *more], size, material, **model)


def plates(width, gap, near, far, size, material=METAL, backs=(), **model):
    """Two plates across the last axis, whose `near` and `far` faces look at each other."""
    t, low = gap / 10, [0] * len(width)
    across = [(0, w) for w in width]
    levels = zip(("near", "far", "near back", "far back"), (0, gap, -t, gap + t))
    faces = [
        face(name, [*low, at], [*width, at], condition)
        for (name, at), condition in zip(levels, (near, far, *backs))
    ]
    boxes = [(*across, (-t, 0)), (*across, (gap, gap + t))]
    return of_blocks(boxes, faces, size, material, **model)


def endless(width):
    """The planes of symmetry that make `plates` endless."""
    return [{axis: at} for axis, w in zip("xy", width) for at in (0, w)]


def tube_in_furnace(emissivity=0.8, **solver):
    outside = {"convection": {"h": 60, "temperature": 1200}} | glow(emissivity, 1200)
    return changed(tube(**solver), {"model.outside": outside})
