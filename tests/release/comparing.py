def losses(old, new, path=""):
    """What `old` has and `new` lacks or has changed. Keys and names may be added."""
    if isinstance(old, dict) and isinstance(new, dict):
        gone = [f"{path}/{key} is gone" for key in old if key not in new]
        return gone + [
            loss for key in old if key in new for loss in losses(old[key], new[key], f"{path}/{key}")
        ]
    if isinstance(old, list) and isinstance(new, list):
        if old and all(isinstance(name, str) for name in old):
            return [f"{path}/{name} is gone" for name in old if name not in new]
        if len(old) == len(new):
            return losses(dict(enumerate(old)), dict(enumerate(new)), path)
    return [] if old == new else [f"{path} was {old!r} and is {new!r}"]
