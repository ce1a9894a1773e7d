import struct
import zlib
from concurrent.futures import ThreadPoolExecutor

import cv2
import numpy as np
import pytest
import tifffile
from PIL import Image, ImageFile, ImageOps

import edgethresh as et
from edgethresh.files.reading import PictureError, is_picture, page_resolutions, read_pages

RANDOM = np.random.default_rng(1)
GREY = RANDOM.integers(0, 256, (13, 17), np.uint8)
COLOUR = RANDOM.integers(0, 256, (13, 17, 3), np.uint8)
DEEP = RANDOM.integers(0, 65536, (13, 17, 3), np.uint16)
FLOATS = RANDOM.random((13, 17, 3), np.float32)


def png_chunks(data):
    position = 8
    while position < len(data):
        (size,) = struct.unpack_from(">I", data, position)
        yield data[position + 4 : position + 8], data[position + 8 : position + 8 + size]
        position += size + 12


def libpng_over_white(path):
    """libpng's pixels as BGR, blended in float64."""
    pixels = cv2.imread(str(path), cv2.IMREAD_UNCHANGED)
    white, chunks = np.iinfo(pixels.dtype).max, dict(png_chunks(path.read_bytes()))
    if pixels.ndim == 2:
        if b"tRNS" in chunks:  # OpenCV ignores a grey key
            key = int.from_bytes(chunks[b"tRNS"], "big") * white // (2 ** chunks[b"IHDR"][8] - 1)
            pixels[pixels == key] = white
        pixels = np.dstack([pixels] * 3)
    alpha = pixels[..., 3:] / white if pixels.shape[2] == 4 else 1
    return (pixels[..., :3] * alpha + white * (1 - alpha)).round().astype(pixels.dtype)


def test_every_kind_of_png_equals_libpng(data):
    paths = [path for path in data.glob("formats/pngsuite/*.png") if path.name != "exif2c08.png"]
    assert len(paths) > 150
    for path in paths:
        found, expected = et.read_image(path), libpng_over_white(path)
        assert found.dtype == expected.dtype, path.name
        assert np.abs(np.atleast_3d(found).astype(int) - expected).max() <= 1, path.name


def test_sample_files_equal_their_twins(data):
    def read(name):
        return et.read_image(data / "formats/pillow" / name)

    deep = read("tiff_16bit_RGB.tiff")
    assert np.array_equal(deep, cv2.imread(str(data / "formats/pillow/tiff_16bit_RGB.tiff"), -1))
    assert np.abs((deep >> 8).astype(int) - read("tiff_16bit_RGB_target.png")).max() <= 1
    assert np.array_equal(read("16bit.MM.cropped.tif"), read("16bit.cropped.tif"))
    assert np.array_equal(read("16_bit_binary.pgm"), read("16_bit_binary_pgm.tiff"))
    assert np.array_equal(read("hopper_16bit_plain.pgm"), read("hopper_16bit.pgm"))
    assert np.abs(read("pil_sample_cmyk.jpg").astype(int) - read("pil_sample_rgb.jpg")).mean() < 25
    assert set(np.unique(read("hopper_1bit.pbm"))) == {0, 255}


def test_photographs_are_upright(data):
    upright = et.read_image(data / "formats/exif/Landscape_1.jpg")
    for path in data.glob("formats/exif/*.jpg"):
        assert cv2.absdiff(et.read_image(path), upright).mean() < 5, path.name


@pytest.mark.parametrize("orientation", range(1, 9))
@pytest.mark.parametrize("extension", [".png", ".tif", ".webp"])
def test_orientation(tmp_path, orientation, extension):
    picture = Image.fromarray(COLOUR)
    picture.getexif()[274] = orientation
    picture.save(tmp_path / f"a{extension}", exif=picture.getexif(), lossless=True)
    expected = np.array(ImageOps.exif_transpose(picture))[..., ::-1]
    assert np.array_equal(et.read_image(tmp_path / f"a{extension}"), expected)


@pytest.mark.parametrize("extension", [".png", ".tif", ".ppm"])
def test_sixteen_bit_colour_keeps_its_depth(tmp_path, extension):
    cv2.imwrite(str(tmp_path / f"a{extension}"), DEEP)
    found = et.read_image(tmp_path / f"a{extension}")
    assert found.dtype == np.uint16
    assert np.array_equal(found, DEEP)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"byteorder": ">"},
        {"compression": "zlib", "byteorder": ">"},
        {"tile": (16, 16)},
        {"bigtiff": True},
    ],
)
@pytest.mark.parametrize("pixels", [DEEP, DEEP[..., 0], FLOATS, FLOATS[..., 0], DEEP[..., 0] / 65535])
def test_deep_tiff_layouts(tmp_path, pixels, options):
    tifffile.imwrite(tmp_path / "a.tif", pixels, photometric="rgb" if pixels.ndim == 3 else None, **options)
    found = et.read_image(tmp_path / "a.tif")
    assert found.dtype == (np.uint16 if pixels.dtype == np.uint16 else np.float32)
    assert np.array_equal(found[..., ::-1] if pixels.ndim == 3 else found, pixels.astype(found.dtype))


def test_tiff_planes_signs_and_negatives(tmp_path):
    path = tmp_path / "a.tif"
    tifffile.imwrite(path, DEEP.transpose(2, 0, 1), photometric="rgb", planarconfig="separate")
    assert np.array_equal(et.read_image(path), DEEP[..., ::-1])
    tifffile.imwrite(path, DEEP[..., 0], photometric="miniswhite")
    assert np.array_equal(et.read_image(path), 65535 - DEEP[..., 0])
    tifffile.imwrite(path, np.int16([[-1000, 5]]))
    assert et.read_image(path).tolist() == [[-1000, 5]]


def test_netpbm_is_scaled_by_its_maximum(tmp_path):
    (tmp_path / "a.pgm").write_bytes(b"P5 3 1 1023\n" + struct.pack(">3H", 0, 341, 1023))
    assert et.read_image(tmp_path / "a.pgm").tolist() == [[0, 21845, 65535]]


@pytest.mark.parametrize(("mode", "extension"), [("RGBA", ".png"), ("LA", ".png"), ("RGBA", ".tif")])
def test_transparency_is_laid_over_white(tmp_path, mode, extension):
    pixels = np.uint8([[(0, 0, 0, 0), (0, 0, 0, 255), (55, 55, 55, 51)]])
    Image.fromarray(pixels).convert(mode).save(tmp_path / f"a{extension}")
    assert np.atleast_3d(et.read_image(tmp_path / f"a{extension}"))[0, :, 0].tolist() == [255, 0, 215]


@pytest.mark.parametrize("name", ["ФОТО 写真.PNG", "misnamed.jpg", "no extension", "latin-\udce9.png"])
def test_the_name_does_not_matter(tmp_path, name):
    Image.fromarray(GREY).save(tmp_path / name, "PNG")
    found = et.read_image(tmp_path / name)
    assert np.array_equal(found, GREY)
    assert found.flags.writeable


def test_pictures_are_known_by_extension():
    assert [is_picture(name) for name in ("a.JPG", "b.Tiff", "c.txt", "png")] == [True, True, False, False]


def test_pages_come_in_order_without_thumbnails(tmp_path):
    with tifffile.TiffWriter(tmp_path / "a.tif") as writer:
        writer.write(GREY, resolution=(300, 200), resolutionunit="inch")
        writer.write(GREY[::4, ::4], subfiletype=1)
        writer.write(DEEP, photometric="rgb")
        writer.write(COLOUR[:5], photometric="rgb")
    pages = [page.tolist() for page in read_pages(tmp_path / "a.tif")]
    assert pages == [GREY.tolist(), DEEP[..., ::-1].tolist(), COLOUR[:5, :, ::-1].tolist()]
    assert page_resolutions(tmp_path / "a.tif") == [(300, 200), None, None]


def save_pages(path, **options):
    first, *others = (Image.fromarray(GREY + page) for page in range(3))
    first.save(path, save_all=True, append_images=others, **options)


@pytest.mark.parametrize(
    ("name", "write"),
    [
        *[(f"a.{kind}", cv2.imwrite) for kind in ("png", "jpg", "tif", "bmp", "ppm", "webp")],
        ("progressive.jpg", lambda path, pixels: Image.fromarray(pixels).save(path, progressive=True)),
        ("a.gif", lambda path, pixels: Image.fromarray(pixels).save(path)),
        ("deep.png", lambda path, _: cv2.imwrite(path, DEEP)),
        ("deep.ppm", lambda path, _: cv2.imwrite(path, DEEP)),
        ("float.tif", lambda path, _: tifffile.imwrite(path, FLOATS, photometric="rgb")),
        ("zip.tif", lambda path, pixels: tifffile.imwrite(path, pixels, compression="zlib")),
        ("fax.tif", lambda path, _: Image.fromarray(GREY > 99).save(path, compression="group4")),
        ("pages.tif", lambda path, _: save_pages(path)),
        ("lzw-pages.tif", lambda path, _: save_pages(path, compression="tiff_lzw")),
    ],
)
def test_a_truncated_file_is_a_silent_error_unless_every_pixel_is_there(tmp_path, capfd, name, write):
    path = tmp_path / name
    write(str(path), COLOUR)
    whole, expected = path.read_bytes(), [page.tolist() for page in read_pages(path)]
    refused = 0
    for size in range(0, len(whole), 5):
        path.write_bytes(whole[:size])
        try:
            assert [page.tolist() for page in read_pages(path)] == expected, size
        except PictureError as error:
            refused += name in str(error)
    assert refused > 0.8 * len(whole) / 5
    assert capfd.readouterr().err == ""


def test_the_hosts_pillow_settings_are_neither_obeyed_nor_changed(tmp_path, monkeypatch):
    monkeypatch.setattr(Image, "MAX_IMAGE_PIXELS", 10)
    monkeypatch.setattr(ImageFile, "LOAD_TRUNCATED_IMAGES", True)
    path = tmp_path / "a.jpg"
    cv2.imwrite(str(path), COLOUR)
    with ThreadPoolExecutor(4) as pool:
        assert {picture.shape for picture in pool.map(et.read_image, [path] * 40)} == {COLOUR.shape}
    path.write_bytes(path.read_bytes()[:-60])
    with pytest.raises(PictureError, match="cut short"):
        et.read_image(path)
    assert (Image.MAX_IMAGE_PIXELS, ImageFile.LOAD_TRUNCATED_IMAGES) == (10, True)


@pytest.mark.parametrize("side", [14143, 100_000])
def test_over_200_megapixels_is_refused_from_the_header(tmp_path, side):
    header = b"IHDR" + struct.pack(">IIBBBBB", side, side, 8, 0, 0, 0, 0)
    start = b"\x89PNG\r\n\x1a\n\0\0\0\x0d" + header + struct.pack(">I", zlib.crc32(header))
    (tmp_path / "a.png").write_bytes(start + b"\0\0\0\0IDAT")
    with pytest.raises(PictureError, match="200 megapixels"):
        et.read_image(tmp_path / "a.png")


@pytest.mark.filterwarnings("error")
def test_exactly_200_megapixels_is_read(tmp_path):
    (tmp_path / "a.pbm").write_bytes(b"P4 20000 10000\n" + bytes(25_000_000))
    assert et.read_image(tmp_path / "a.pbm").shape == (10000, 20000)


def test_errors_name_the_file_and_the_cause(tmp_path):
    (tmp_path / "text.png").write_text("not a picture at all")
    for name, cause in [("gone.png", "no such file"), ("text.png", "not a known kind"), ("", "directory")]:
        with pytest.raises(et.EdgethreshError, match=f"{name}.*{cause}"):
            et.read_image(tmp_path / name)
