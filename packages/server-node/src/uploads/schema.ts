import { TightwireError } from '@tightwire/core'
import type { UploadedFile } from '@tightwire/core/client'
import { type Adapter, adapt, type Breach } from '@tightwire/core/host'
import { z } from 'zod'
import { TemporaryFile } from './file'
import type { Content } from './inspect'
import { Uploads } from './uploads'

/** A number of bytes, or text such as `'5 MB'`. A kilobyte is 1024 bytes. */
export type Size = number | `${number}${'' | ' '}${'B' | 'KB' | 'MB' | 'GB' | 'TB' | 'kb' | 'mb' | 'gb' | 'tb'}`

/** What {@link upload} requires of each file. */
export interface UploadRules {
  /** The default is the app's, which is 12 MB. */
  maxSize?: Size
  minSize?: Size
  /** Media types such as `application/pdf` and `image/*`, or extensions such as `csv`. SVG must be named: `image/*` leaves it out. */
  types?: readonly string[]
  /** In pixels. A file that is not an image fails these. */
  dimensions?: { minWidth?: number; maxWidth?: number; minHeight?: number; maxHeight?: number }
}

/** What {@link upload} returns: a file's description in the browser, and a {@link TemporaryFile} on the server. */
export type UploadSchema = z.ZodCodec<z.ZodType<UploadedFile, UploadedFile>, z.ZodType<TemporaryFile, TemporaryFile>>
export type UploadAdapter = Adapter & { rules: UploadRules }

const UNITS = ['B', 'KB', 'MB', 'GB', 'TB']

export function toBytes(size: Size): number {
  const [, amount, unit = 'B'] = /^([\d.]+) ?([KMGT]?B)?$/.exec(`${size}`.toUpperCase()) ?? []
  const bytes = Math.floor(Number(amount) * 1024 ** UNITS.indexOf(unit))
  if (bytes >= 0) return bytes
  throw new TightwireError('invalid_config', `"${size}" is not a size. Give bytes, or text such as "5 MB".`)
}

function formatBytes(bytes: number): string {
  const power = Math.min(UNITS.length - 1, Math.floor(Math.log(bytes || 1) / Math.log(1024)))
  return `${+(bytes / 1024 ** power).toFixed(1)} ${UNITS[power]}`
}

export function checkSize({ maxSize, minSize = 0 }: UploadRules, size: number, appLimit: Size): Breach | undefined {
  const [least, most] = [toBytes(minSize), toBytes(maxSize ?? appLimit)]
  if (size > most) return { rule: 'fileTooLarge', limit: formatBytes(most) }
  if (size < least) return { rule: 'fileTooSmall', limit: formatBytes(least) }
}

const SPELLINGS: Record<string, string> = { jpeg: 'jpg', tiff: 'tif', 'image/jpg': 'image/jpeg' }

export function checkContent(
  { types, dimensions }: UploadRules,
  { type, extension, width, height }: Content,
): Breach | undefined {
  const allows = (spelt: string): boolean => {
    const name = spelt.toLowerCase().replace(/^\./, '')
    const rule = SPELLINGS[name] ?? name
    return rule.endsWith('/*')
      ? type.startsWith(rule.slice(0, -1)) && extension !== 'svg'
      : rule === type || rule === extension
  }
  if (types && !types.some(allows)) return { rule: 'fileType', limit: types.join(', ') }
  if (!dimensions) return
  const { minWidth = 0, maxWidth = Infinity, minHeight = 0, maxHeight = Infinity } = dimensions
  if (width && height && width >= minWidth && width <= maxWidth && height >= minHeight && height <= maxHeight) return
  const describe = (least: number, most: number, way: string): string[] =>
    most < Infinity
      ? [`${least ? `${least} to` : 'at most'} ${most} pixels ${way}`]
      : least
        ? [`at least ${least} pixels ${way}`]
        : []
  return {
    rule: 'dimensions',
    limit: [...describe(minWidth, maxWidth, 'wide'), ...describe(minHeight, maxHeight, 'high')].join(' and '),
  }
}

/** A list of at most `count` files. */
export function upload(rules: UploadRules & { count: number }): z.ZodArray<UploadSchema>
/**
 * The schema of a field that takes a file. The rules are checked when the file arrives, against its bytes.
 *
 * @example
 * field(upload({ maxSize: '2 MB', types: ['image/*'] }).nullable(), null)
 */
export function upload(rules?: UploadRules): UploadSchema
export function upload({ count, ...rules }: UploadRules & { count?: number } = {}): z.ZodType {
  checkSize(rules, 0, 0)
  const adapter: UploadAdapter = {
    kind: 'upload',
    rules,
    encode: (file) => (file instanceof TemporaryFile ? file.toJSON() : file),
    decode: (seen, { server, visit }) =>
      new TemporaryFile(Uploads.of(server), seen as UploadedFile, server.userTag(visit)),
  }
  const one = adapt(
    z.custom<TemporaryFile>((value) => value instanceof TemporaryFile),
    adapter,
  ).refine((file) => file.exists(), {
    params: { rule: 'fileGone' },
  })
  return count === undefined ? one : z.array(one).max(count)
}
