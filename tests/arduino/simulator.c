// Runs an AVR in simavr from an external reset, such as opening its serial port causes.
//
// Usage: simulator MCU BOOTLOADER.hex SKETCH.hex MILLISECONDS
// Each line of stdin is a time in microseconds and a byte for UART 0, both in decimal.
// Each line of stdout is the registers in hex, after one more millisecond of simulated time.

#include <stdio.h>
#include <stdlib.h>

#include <simavr/avr_uart.h>
#include <simavr/sim_avr.h>
#include <simavr/sim_hex.h>

enum { CYCLES_PER_US = 16, REGISTERS = 0x110, MCUSR = 0x54, EXTRF = 1 << 1 };

// Returns the address at which the file starts.
static uint32_t flash(avr_t *avr, const char *path) {
  ihex_chunk_p chunks;
  int count = read_ihex_chunks(path, &chunks);
  if (count < 1) exit(1);
  for (int i = 0; i < count; i++) avr_loadcode(avr, chunks[i].data, chunks[i].size, chunks[i].baseaddr);
  return chunks[0].baseaddr;
}

// simavr's own logger writes to stdout.
static void log_nothing(avr_t *avr, const int level, const char *format, va_list arguments) {}

int main(int argc, char **argv) {
  avr_global_logger_set(log_nothing);
  avr_t *avr = argc == 5 ? avr_make_mcu_by_name(argv[1]) : NULL;
  if (!avr) return 2;
  avr_init(avr);
  avr->frequency = CYCLES_PER_US * 1000000;
  flash(avr, argv[3]);
  avr->pc = avr->reset_pc = flash(avr, argv[2]);
  avr->codeend = avr->flashend;
  avr->data[MCUSR] = EXTRF;

  uint32_t no_flags = 0;  // By default simavr sleeps in real time while a program polls the UART.
  avr_ioctl(avr, AVR_IOCTL_UART_SET_FLAGS('0'), &no_flags);
  avr_irq_t *receiver = avr_io_getirq(avr, AVR_IOCTL_UART_GETIRQ('0'), UART_IRQ_INPUT);

  unsigned long due_us, cycles = 0;
  unsigned byte;
  int has_byte = scanf("%lu %u", &due_us, &byte) == 2;
  for (unsigned long ms = 1; ms <= strtoul(argv[4], NULL, 10); ms++) {
    while (cycles < ms * 1000 * CYCLES_PER_US) {
      avr_cycle_count_t before = avr->cycle;
      if (avr_run(avr) == cpu_Crashed) return 3;
      if (avr->cycle > before) cycles += avr->cycle - before;  // A watchdog reset may zero simavr's count.
      if (has_byte && cycles >= due_us * CYCLES_PER_US) {
        avr_raise_irq(receiver, byte);
        has_byte = scanf("%lu %u", &due_us, &byte) == 2;
      }
    }
    for (int address = 0; address < REGISTERS; address++) printf("%02x", avr->data[address]);
    putchar('\n');
  }
  return 0;
}
