"""The kernels of `auto` with `objects="dark"` or `"bright"`.

They are written for bright objects. For dark ones, the planes hold the negative of the picture.
"""
