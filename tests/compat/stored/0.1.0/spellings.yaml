# Uses each way to write a value. The source sends a token for each of 16 conditions that holds.
params:
  integers: 3_000 == 3e3 == 3k and 0x40 + 0b101 + 0o17 + 010 == 94
  decimal: 1T == 1000G and 1G == 1000M and 1M == 1000k and 1 cycles == 1
  binary: 1Ti == 1024Gi and 1Gi == 1024Mi and 1Mi == 1024Ki and 1Ki == 1024
  sizes: 1TiB == 1TB == 1Ti and 1GiB == 1GB == 1Gi and 1MiB == 1MB == 1Mi
  small_sizes: 1 KiB == 1kB == 1KB == 1024B == 1024 bytes
  times: 1s == 1000ms and 1ms == 1000us and 1us == 1µs == 1000ns and 1ns == 1000ps == 1
  frequencies: 1THz == 1000GHz and clock == 1GHz == 1000MHz and 1MHz == 1000kHz == 1e6Hz
  rates: 1TB/s == 1000GB/s and 1GB/s == 1000MB/s == 8Gb/s == 8Gbps == 1
  bit_rates: 1Tb/s == 1Tbps == 1000Gbps and 1000Mb/s == 1000Mbps == 1Gbps
  arithmetic: 1 + 2 * 3 ** 2 == 19 and -7 // 2 == -4 and -7 % 3 == 2 and 1 / 4 == 0.25
  bits: (1 | 6 & 3 << 1) == 7 and ~0 == -1 and 8 >> 2 == 2 and xor(6, 3) == 5
  functions: min(2, 1) + max(3, 4) + abs(-5) + log2(8) + sqrt(9) == 16
  rounding: floor(2.7) == 2 and ceil(2.1) == 3 and round(2.5) == 3
  order: 1 < 2 <= 2 and 3 > 2 >= 2 and 1 != 2
  logic: "(True || false) && !FALSE and not (false or false) and (true ? 1 : 0) == 1"
  word: yes
  text: core${1 + 1}
  words: word == true and text == "core2"

modules:
  one: &one {type: basic.source, count: 1}
  merged: {<<: *one, every: 2}

units:
  source:
    type: merged
    count: >-
      integers + decimal + binary + sizes + small_sizes + times + frequencies + rates + bit_rates
      + arithmetic + bits + functions + rounding + order + logic + words
  sink: {type: basic.sink}

links: [source.out -> sink.in]
