import { Readable } from 'node:stream'
import type { ReadableStream } from 'node:stream/web'
import * as S3 from '@aws-sdk/client-s3'
import { getSignedUrl } from '@aws-sdk/s3-request-presigner'
import { readId, type Storage, type StoredSource, type Transfer, type Visibility } from '../uploads/storage'

/** Every part's URL is signed up front, so a large file gets larger parts and not more of them. */
const MAX_PARTS = 1000
/** The most that S3 copies or takes in one request. */
const MAX_SINGLE = 5 * 1024 ** 3
const USAGE_LIFETIME = 30_000

const statusOf = (error: unknown): number => (error as S3.S3ServiceException)?.$metadata?.httpStatusCode ?? 0

/** Rethrows all but the answers that say that something is not there. */
function unlessMissing(error: unknown): undefined {
  if (statusOf(error) !== 404) throw error
}

/**
 * The sender never has a URL for a received object. A small file is put under `incoming/` and copied before it is
 * checked, and a multipart upload takes no more parts once it is complete. So what was checked is what gets stored.
 */
export class S3Storage implements Storage {
  private measured: { at: number; bytes: number } | undefined

  constructor(
    private readonly client: S3.S3Client,
    private readonly bucket: string,
    private readonly prefix: string,
    private readonly direct: boolean,
    private readonly partSize: number,
  ) {}

  private at(stage: 'incoming' | 'received', id: string): { Bucket: string; Key: string } {
    return { Bucket: this.bucket, Key: `${this.prefix}${stage}/${id}` }
  }

  private sourceOf({ Bucket, Key }: { Bucket: string; Key: string }): string {
    return `${Bucket}/${Key}`.split('/').map(encodeURIComponent).join('/')
  }

  private partsOf(size: number): { partSize: number; lengths: number[] } {
    const partSize = Math.max(this.partSize, Math.ceil(size / MAX_PARTS))
    return {
      partSize,
      lengths: Array.from({ length: Math.ceil(size / partSize) || 1 }, (_, i) =>
        Math.min(partSize, size - i * partSize),
      ),
    }
  }

  /** The request that writes one part, with its key and its length fixed. */
  private writePart(
    { id, session }: Transfer,
    index: number,
    ContentLength: number,
    Body?: Readable,
  ): S3.PutObjectCommand {
    return session
      ? (new S3.UploadPartCommand({
          ...this.at('received', id),
          UploadId: session,
          PartNumber: index + 1,
          ContentLength,
          Body,
        }) as never)
      : new S3.PutObjectCommand({ ...this.at('incoming', id), ContentLength, Body })
  }

  async begin({ id, size }: Transfer, { seconds }: { seconds: number }): ReturnType<Storage['begin']> {
    const { partSize, lengths } = this.partsOf(size)
    const session =
      lengths.length > 1
        ? (await this.client.send(new S3.CreateMultipartUploadCommand(this.at('received', id)))).UploadId
        : undefined
    if (this.measured) this.measured.bytes += size
    const sign = (length: number, index: number): Promise<string> =>
      getSignedUrl(this.client, this.writePart({ id, size, session }, index, length), {
        expiresIn: seconds,
        signableHeaders: new Set(['content-length']),
      })
    return {
      session,
      target: async (relay) => ({
        kind: 'parts',
        partSize,
        urls: this.direct ? await Promise.all(lengths.map(sign)) : lengths.map((_, i) => `${relay}/${i}`),
      }),
    }
  }

  async receive(request: Request, transfer: Transfer, rest: string): Promise<Response> {
    const length = /^\d+$/.test(rest) && !this.direct ? this.partsOf(transfer.size).lengths[Number(rest)] : undefined
    if (request.method !== 'PUT' || length === undefined) return new Response('There is no such part.', { status: 404 })
    if (request.headers.get('content-length') !== `${length}`)
      return new Response(`This part must have ${length} bytes.`, { status: 413 })
    const body = Readable.fromWeb(request.body as ReadableStream)
    const cut = new AbortController()
    body.on('error', () => cut.abort())
    try {
      const { ETag = '' } = await this.client.send(this.writePart(transfer, Number(rest), length, body), {
        abortSignal: cut.signal,
      })
      return new Response(null, { status: 204, headers: { etag: ETag } })
    } catch (error) {
      if (cut.signal.aborted) return new Response('The part was cut short.', { status: 400 })
      throw error
    }
  }

  private async sizeOf(id: string, stage: 'incoming' | 'received' = 'received'): Promise<number | undefined> {
    return (await this.client.send(new S3.HeadObjectCommand(this.at(stage, id))).catch(unlessMissing))?.ContentLength
  }

  async complete(transfer: Transfer, receipts: string[]): Promise<boolean> {
    const { id, size, session } = transfer
    if ((await this.sizeOf(id)) === undefined) {
      if (session) {
        const Parts = receipts.map((ETag, i) => ({ ETag, PartNumber: i + 1 }))
        await this.client
          .send(
            new S3.CompleteMultipartUploadCommand({
              ...this.at('received', id),
              UploadId: session,
              MultipartUpload: { Parts },
            }),
          )
          .catch((error) => {
            // The receipts are the browser's word, and wrong ones leave the upload incomplete.
            if (statusOf(error) !== 400) unlessMissing(error)
          })
      } else if ((await this.sizeOf(id, 'incoming')) === size) {
        await this.client.send(
          new S3.CopyObjectCommand({ ...this.at('received', id), CopySource: this.sourceOf(this.at('incoming', id)) }),
        )
        await this.abort(transfer)
      }
    }
    return (await this.sizeOf(id)) === size
  }

  async abort({ id, session }: Transfer): Promise<void> {
    if (session)
      await this.client
        .send(new S3.AbortMultipartUploadCommand({ ...this.at('received', id), UploadId: session }))
        .catch(unlessMissing)
    else await this.client.send(new S3.DeleteObjectCommand(this.at('incoming', id)))
  }

  async has(id: string): Promise<boolean> {
    return (await this.sizeOf(id)) !== undefined
  }

  async read(id: string, range?: { start: number; end: number }): Promise<Readable> {
    const Range = range && `bytes=${range.start}-${range.end}`
    return (await this.client.send(new S3.GetObjectCommand({ ...this.at('received', id), Range }))).Body as Readable
  }

  async remove(id: string): Promise<void> {
    await this.client.send(new S3.DeleteObjectCommand(this.at('received', id)))
  }

  private async *list(): AsyncGenerator<S3._Object> {
    for await (const page of S3.paginateListObjectsV2(
      { client: this.client },
      { Bucket: this.bucket, Prefix: this.prefix },
    ))
      yield* page.Contents ?? []
  }

  async usage(): Promise<number> {
    if (!this.measured || Date.now() - this.measured.at > USAGE_LIFETIME) {
      let bytes = 0
      for await (const { Size = 0 } of this.list()) bytes += Size
      this.measured = { at: Date.now(), bytes }
    }
    return this.measured.bytes
  }

  async sweep(before: number): Promise<void> {
    for await (const { Key = '' } of this.list()) {
      const time = readId(Key.slice(Key.lastIndexOf('/') + 1))?.time ?? Infinity
      if (time < before) await this.client.send(new S3.DeleteObjectCommand({ Bucket: this.bucket, Key }))
    }
  }

  async put(Key: string, { storage, id, size, type }: StoredSource, visibility: Visibility): Promise<void> {
    const { client } = this
    const place = { Bucket: this.bucket, Key }
    const object = { ...place, ContentType: type, ACL: visibility === 'public' ? ('public-read' as const) : undefined }
    const CopySource = storage === this ? this.sourceOf(this.at('received', id)) : undefined
    if (size <= MAX_SINGLE) {
      if (CopySource)
        await client.send(new S3.CopyObjectCommand({ ...object, CopySource, MetadataDirective: 'REPLACE' }))
      else await client.send(new S3.PutObjectCommand({ ...object, ContentLength: size, Body: await storage.read(id) }))
      return
    }
    const { UploadId } = await client.send(new S3.CreateMultipartUploadCommand(object))
    try {
      const Parts: S3.CompletedPart[] = []
      for (let start = 0; start < size; start += MAX_SINGLE / 5) {
        const end = Math.min(start + MAX_SINGLE / 5, size) - 1
        const part = { ...place, UploadId, PartNumber: Parts.length + 1 }
        const written = CopySource
          ? (
              await client.send(
                new S3.UploadPartCopyCommand({ ...part, CopySource, CopySourceRange: `bytes=${start}-${end}` }),
              )
            ).CopyPartResult
          : await client.send(
              new S3.UploadPartCommand({
                ...part,
                ContentLength: end - start + 1,
                Body: await storage.read(id, { start, end }),
              }),
            )
        Parts.push({ ETag: written?.ETag, PartNumber: part.PartNumber })
      }
      await client.send(new S3.CompleteMultipartUploadCommand({ ...place, UploadId, MultipartUpload: { Parts } }))
    } catch (error) {
      await client.send(new S3.AbortMultipartUploadCommand({ ...place, UploadId })).catch(() => {})
      throw error
    }
  }
}
