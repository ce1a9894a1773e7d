"""Teaches through the routes."""


def post(site, action, **body):
    return site.ask(f"/api/teaching/{action}", "POST", body)


def dab(site, frame, wanted, x):
    return post(site, "stroke", frame=frame, wanted=wanted, width=5, points=[[x, 10], [x, 30]])


def teach(site):
    """Teaches the left half of the test camera's picture."""
    site.service.next_snapshot().result(60)
    frame = post(site, "freeze").json()["frame"]["number"]
    dab(site, frame, True, 8), dab(site, frame, False, 55)
    assert post(site, "learn").json()["usable"]
