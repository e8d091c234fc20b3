import type { Storage } from './storage'

export interface Content {
  type: string
  extension: string
  width?: number | undefined
  height?: number | undefined
}

/** Enough for the index of an office document, and for an image's size after its metadata. */
const HEAD_BYTES = 1024 * 1024

/** Text has no signature, so among these harmless kinds the name decides. */
const TEXT_TYPES = new Map([
  ['csv', 'text/csv'],
  ['tsv', 'text/tab-separated-values'],
  ['md', 'text/markdown'],
  ['json', 'application/json'],
])

/** Formats that have a signature and may be all text. Any other match in text is chance, as with a CSV that starts with "BM". */
const TEXTUAL_SIGNATURES = /^(pdf|rtf|ps|eps|xml|ics|vcf|vtt|stl)$/

/** The start of a file as text, unless it has control characters that text in no common encoding has. */
function asText(head: Buffer): string | undefined {
  const start = head.subarray(0, 8192)
  const zeros = (parity: number): number =>
    start.filter((byte, i) => i % 2 === parity && byte === 0).length / start.length
  const mark = start.subarray(0, 2).toString('hex')
  const encoding =
    mark === 'fffe' || zeros(1) > 0.4 ? 'utf-16le' : mark === 'feff' || zeros(0) > 0.4 ? 'utf-16be' : 'utf-8'
  const text = new TextDecoder(encoding).decode(start)
  // biome-ignore lint/suspicious/noControlCharactersInRegex: these are what is looked for
  return /[\0-\x08\x0e-\x19\x1c-\x1f]/.test(text) ? undefined : text
}

async function sizeOf(head: Buffer): Promise<Pick<Content, 'width' | 'height'>> {
  try {
    const { width, height, orientation = 1 } = (await import('image-size')).imageSize(head)
    // A photo that is stored on its side is measured as it is shown.
    return orientation > 4 ? { width: height, height: width } : { width, height }
  } catch {
    return {}
  }
}

/** What a received file is, from its bytes. */
export async function inspect(storage: Storage, id: string, size: number, name: string): Promise<Content> {
  const head = size
    ? Buffer.concat(await (await storage.read(id, { start: 0, end: Math.min(size, HEAD_BYTES) - 1 })).toArray())
    : Buffer.alloc(0)
  const signature = await (await import('file-type')).fileTypeFromBuffer(head).catch(() => undefined)
  const text = asText(head)
  if (text && /^\s*(<[?!][^>]*>\s*)*<svg[\s>]/i.test(text)) return { type: 'image/svg+xml', extension: 'svg' }
  if (signature && (text === undefined || TEXTUAL_SIGNATURES.test(signature.ext))) {
    const isMeasurable = /^(a?png|jpg|gif|webp|avif|heic|bmp|tif)$/.test(signature.ext)
    return {
      type: signature.mime.split(';')[0] as string,
      extension: signature.ext,
      ...(isMeasurable && (await sizeOf(head))),
    }
  }
  if (text === undefined) return { type: 'application/octet-stream', extension: 'bin' }
  const claimed = name.slice(name.lastIndexOf('.') + 1).toLowerCase()
  const type = TEXT_TYPES.get(claimed)
  return type ? { type, extension: claimed } : { type: 'text/plain', extension: 'txt' }
}
