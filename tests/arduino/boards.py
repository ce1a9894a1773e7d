"""Builds the example sketch with Arduino's own core, and runs it in simavr behind the real bootloader."""

import subprocess
from pathlib import Path
from typing import NamedTuple

PROJECT = Path(__file__).resolve().parents[2]
SKETCH = PROJECT / "examples/serial_reader/serial_reader.ino"
ARDUINO = Path("/usr/share/arduino/hardware/arduino/avr")
CLOCK_HZ = 16_000_000
BYTE_US = 87
"""The time of ten bits at 115200 baud."""

# Registers are given by their addresses in the data space, from the datasheets' register summaries.
PORTB, PORTD, PORTE, PORTH = 0x25, 0x2B, 0x2E, 0x102
TCCR0A, OCR0A, OCR0B, TCCR3A, OCR3A, TCCR4A, OCR4A = 0x44, 0x47, 0x48, 0x90, 0x98, 0xA0, 0xA8
UCSR0A, UBRR0 = 0xC0, 0xC4


class Pin(NamedTuple):
    port: int
    bit: int
    pwm: tuple[int, int, int] | None = None
    """The timer's control register, the bit in it that connects the pin, and the compare register."""

    def level(self, registers):
        """Returns the mean level from 0 to 1, or None if the pin is an input."""
        if not registers[self.port - 1] >> self.bit & 1:  # Each DDR register comes just before its PORT.
            return None
        if self.pwm and registers[self.pwm[0]] >> self.pwm[1] & 1:
            return registers[self.pwm[2]] / 255
        return registers[self.port] >> self.bit & 1


class Model(NamedTuple):
    mcu: str
    variant: str
    bootloader: str
    left: tuple[Pin, Pin, Pin]
    """Pins 5, 7 and 8: speed, forward and backward."""
    right: tuple[Pin, Pin, Pin]
    """Pins 6, 9 and 10."""


MODELS = {
    # A Nano has the Uno's chip and pins. Debian's build of the Uno's Optiboot does not fit in the flash.
    "nano": Model(
        "atmega328p",
        "standard",
        "atmega/ATmegaBOOT_168_atmega328.hex",
        (Pin(PORTD, 5, (TCCR0A, 5, OCR0B)), Pin(PORTD, 7), Pin(PORTB, 0)),
        (Pin(PORTD, 6, (TCCR0A, 7, OCR0A)), Pin(PORTB, 1), Pin(PORTB, 2)),
    ),
    "mega": Model(
        "atmega2560",
        "mega",
        "stk500v2/stk500boot_v2_mega2560.hex",
        (Pin(PORTE, 3, (TCCR3A, 7, OCR3A)), Pin(PORTH, 4), Pin(PORTH, 5)),
        (Pin(PORTH, 3, (TCCR4A, 7, OCR4A)), Pin(PORTH, 6), Pin(PORTB, 4)),
    ),
}


class Moment:
    """The board's pins at one moment."""

    def __init__(self, model, registers):
        self._motors = [[pin.level(registers) for pin in motor] for motor in (model.left, model.right)]
        self._registers = registers

    @property
    def has_started(self):
        return None not in self._motors[0] + self._motors[1]

    @property
    def is_stopped(self):
        return self._motors == [[0, 0, 0], [0, 0, 0]]

    @property
    def speeds(self):
        """What an H-bridge makes of the pins, for the left and the right motor, from -1 to 1."""
        return tuple(speed * (forward - backward) for speed, forward, backward in self._motors)

    @property
    def baud(self):
        divisor = int.from_bytes(self._registers[UBRR0 : UBRR0 + 2], "little") + 1
        return CLOCK_HZ / divisor / (8 if self._registers[UCSR0A] & 2 else 16)


class Board:
    def __init__(self, model, folder):
        self._model, self._simulator, self._hex = model, folder / "simulator", folder / "sketch.hex"
        _run("gcc", "-O2", Path(__file__).with_name("simulator.c"), "-lsimavr", "-o", self._simulator)
        core = ARDUINO / "cores/arduino"
        flags = [f"-mmcu={model.mcu}", f"-DF_CPU={CLOCK_HZ}L", "-Os", "-ffunction-sections", f"-I{core}"]
        flags.append(f"-I{ARDUINO / 'variants' / model.variant}")
        cpp = ["avr-g++", *flags, "-std=gnu++11", "-fno-exceptions", "-fno-threadsafe-statics", "-c"]
        needed = [
            core / f"{name}.cpp" for name in ("main", "HardwareSerial", "HardwareSerial0", "Print", "abi")
        ]
        _run("avr-gcc", *flags, "-c", core / "hooks.c", *core.glob("wiring*.c"), cwd=folder)
        _run(*cpp, *needed, cwd=folder)
        _run(*cpp, "-Wall", "-Wextra", "-Werror", "-include", "Arduino.h", "-x", "c++", SKETCH, cwd=folder)
        _run("avr-gcc", *flags, "-Wl,--gc-sections", *folder.glob("*.o"), "-lm", "-o", folder / "sketch.elf")
        _run("avr-objcopy", "-O", "ihex", "-R", ".eeprom", folder / "sketch.elf", self._hex)

    def run(self, lines):
        """Resets the board and sends each (millisecond, bytes). Returns a `Moment` for each millisecond."""
        schedule, free_us = [], 0
        for millisecond, data in lines:
            free_us = max(free_us, millisecond * 1000)
            for byte in data:
                free_us += BYTE_US
                schedule.append(f"{free_us} {byte}\n")
        bootloader = ARDUINO / "bootloaders" / self._model.bootloader
        command = (self._simulator, self._model.mcu, bootloader, self._hex, free_us // 1000 + 400)
        dumps = _run(*command, input="".join(schedule)).split()
        return [Moment(self._model, bytes.fromhex(dump)) for dump in dumps]


def _run(*command, **options):
    words = list(map(str, command))
    return subprocess.run(words, check=True, stdout=subprocess.PIPE, text=True, **options).stdout
