const RATE = 8000
const NOTES = [262, 330, 392, 523, 392, 330, 294, 392]

const samples = NOTES.flatMap((pitch) =>
  Array.from(
    { length: RATE / 2 },
    (_, i) => 128 + 40 * Math.exp(-i / 900) * Math.sin((2 * Math.PI * pitch * i) / RATE),
  ),
)
const uint32 = (value: number): Buffer => Buffer.from(new Uint32Array([value]).buffer)

/** Four seconds of music as a WAV file: mono, 8 bits. */
export const tune = Buffer.concat([
  Buffer.from('RIFF'),
  uint32(36 + samples.length),
  Buffer.from('WAVEfmt '),
  ...[16, 0x1_0001, RATE, RATE, 0x8_0001].map(uint32),
  Buffer.from('data'),
  uint32(samples.length),
  Buffer.from(samples),
])
