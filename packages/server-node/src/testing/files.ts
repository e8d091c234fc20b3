import { randomUUID } from 'node:crypto'
import { rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { deflateSync } from 'node:zlib'
import type { Transfer } from '@tightwire/core/uploader'
import { disk } from '../uploads/disk'
import type { Disk } from '../uploads/storage'
import type { Ticket, Uploads } from '../uploads/uploads'

function crc32(bytes: Buffer): number {
  let crc = -1
  for (const byte of bytes) {
    crc ^= byte
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0)
  }
  return ~crc >>> 0
}

const uint32 = (value: number): Buffer => Buffer.from(value.toString(16).padStart(8, '0'), 'hex')

function chunk(type: string, ...parts: Buffer[]): Buffer {
  const body = Buffer.concat([Buffer.from(type), ...parts])
  return Buffer.concat([uint32(body.length - 4), body, uint32(crc32(body))])
}

/** A real, black PNG. */
const png = (width: number, height: number): Buffer =>
  Buffer.concat([
    Buffer.from('89504e470d0a1a0a', 'hex'),
    chunk('IHDR', uint32(width), uint32(height), Buffer.from([1, 0, 0, 0, 0])),
    chunk('IDAT', deflateSync(Buffer.alloc((1 + Math.ceil(width / 8)) * height))),
    chunk('IEND'),
  ])

/**
 * A file to upload in a test: with this content, or a PNG of these dimensions, padded to `size` bytes.
 *
 * @example
 * await profile.upload('photo', fakeFile('me.png', { width: 200, height: 200 }))
 */
export function fakeFile(
  name: string,
  {
    content = '',
    width,
    height = width,
    size = 0,
  }: { content?: string | Uint8Array; width?: number; height?: number; size?: number } = {},
): File {
  const start = width && height ? png(width, height) : Buffer.from(content)
  return new File([start, Buffer.alloc(Math.max(0, size - start.length), ' ')] as BlobPart[], name)
}

const scratch = join(tmpdir(), `tightwire-uploads-${randomUUID()}`)
let isUsed = false

/** A disk that is deleted when the process ends, so that tests store nothing in the project. */
export const scratchDisk: Disk = {
  get '~storage'() {
    if (!isUsed) process.once('exit', () => rmSync(scratch, { recursive: true, force: true }))
    isUsed = true
    return disk({ root: scratch })['~storage']
  },
}

/** Hands a file's bytes to the storage as one request would. */
export const directTransfer =
  (uploads: Uploads, user: () => string | undefined): Transfer =>
  async (file, target, { onProgress }) => {
    if (target.kind !== 'tus') throw new Error('The testing kit uploads to a disk() only.')
    const ticket = uploads.open<Ticket>('upload', target.url.split('/').at(-1), user())
    const headers = {
      'tus-resumable': '1.0.0',
      'upload-offset': '0',
      'content-type': 'application/offset+octet-stream',
    }
    const response = await uploads.storage.receive(
      new Request('http://localhost/upload', { method: 'PATCH', headers, body: file as File }),
      ticket,
      '',
    )
    if (!response.ok) throw new Error(await response.text())
    onProgress(file.size)
  }
