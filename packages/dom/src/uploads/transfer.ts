import type { Dict, UploadTarget } from '@tightwire/core/client'
import type { Transfer, TransferOptions } from '@tightwire/core/uploader'
import { after, listen } from '../runtime'

const RETRY_DELAYS = [250, 1000, 2000, 4000, 8000, 15_000]
/** A request that moves nothing for this long is given up, and tried again. */
const STALL = 45_000
const TUS = { 'tus-resumable': '1.0.0' }

/** An error that trying again would only repeat. */
const final = (message: string): Error => Object.assign(new Error(message), { final: true })

/** One file's requests. They use XMLHttpRequest, because fetch does not report the progress of a body. */
class Sender {
  #stop: (() => void) | undefined
  #cancelled = false

  constructor(readonly options: TransferOptions) {
    options.onCancel(() => {
      this.#cancelled = true
      this.#stop?.()
    })
  }

  /** Resolves however the request ends. A status of 0 means that no response came. */
  request(method: string, url: string, headers: Dict<string>, body?: Blob, offset = 0): Promise<XMLHttpRequest> {
    if (this.#cancelled) throw final('The upload was cancelled.')
    const request = new XMLHttpRequest()
    let cancelStall = after(STALL, () => request.abort())
    this.#stop = () => request.abort()
    request.open(method, url)
    for (const [name, value] of Object.entries(headers)) request.setRequestHeader(name, value)
    request.upload.onprogress = ({ loaded }) => {
      cancelStall()
      cancelStall = after(STALL, () => request.abort())
      this.options.onProgress(offset + loaded)
    }
    return new Promise((resolve) => {
      request.onloadend = () => {
        cancelStall()
        resolve(request)
      }
      request.send(body)
    })
  }

  /** Waits before another try, or throws if there should be none. Time offline does not count. */
  async backOff({ status, responseText }: XMLHttpRequest, failures: number): Promise<void> {
    if (status === 507) throw final(responseText)
    if (status === 413) throw final('The server, or a proxy in front of it, refused a part of the file as too large.')
    if (status >= 400 && status < 500 && ![408, 409, 423, 429].includes(status))
      throw final(`The upload was refused (${status}). It may have expired.`)
    const delay = RETRY_DELAYS[failures]
    if (delay === undefined) throw new Error('The connection keeps failing.')
    if (this.#cancelled) return
    await new Promise<void>((resolve) => {
      const remove = navigator.onLine
        ? after(delay, resolve)
        : listen(window, 'online', () => resolve(), { once: true })
      this.#stop = () => resolve(remove())
    })
  }
}

/** tus 1.0. After any failure the server is asked where it is, since a lost reply may have been a success. */
async function sendResumable(
  file: File,
  { url, chunkSize }: UploadTarget & { kind: 'tus' },
  sender: Sender,
): Promise<void> {
  const { receipts, onProgress } = sender.options
  let offset = receipts.length ? undefined : 0
  let [failures, furthest] = [0, 0]
  receipts[0] = 'begun'
  while (offset !== file.size) {
    const response: XMLHttpRequest = await (offset === undefined
      ? sender.request('HEAD', url, TUS)
      : sender.request(
          'PATCH',
          url,
          { ...TUS, 'upload-offset': `${offset}`, 'content-type': 'application/offset+octet-stream' },
          file.slice(offset, offset + chunkSize),
          offset,
        ))
    const header = response.status < 300 ? response.getResponseHeader('upload-offset') : null
    offset = header === null ? undefined : Number(header)
    if (offset === undefined) await sender.backOff(response, failures++)
    else onProgress(offset)
    if (offset !== undefined && offset > furthest) [failures, furthest] = [0, offset]
  }
}

/** A request that the browser blocks looks like one that got no answer, but an opaque one to the same place gets through. */
const isReachable = (url: string): Promise<boolean> =>
  new URL(url, location.href).origin === location.origin
    ? Promise.resolve(false)
    : fetch(url, { method: 'HEAD', mode: 'no-cors' }).then(
        () => true,
        () => false,
      )

async function sendParts(
  file: File,
  { urls, partSize }: UploadTarget & { kind: 'parts' },
  sender: Sender,
): Promise<void> {
  const { receipts } = sender.options
  for (let failures = 0; receipts.length < urls.length; ) {
    const [url, offset] = [urls[receipts.length] as string, receipts.length * partSize]
    const response = await sender.request('PUT', url, {}, file.slice(offset, offset + partSize), offset)
    if (response.status >= 200 && response.status < 300) {
      const receipt = urls.length > 1 ? /^etag: (.*)/im.exec(response.getAllResponseHeaders())?.[1] : 'whole'
      if (!receipt) throw final("The bucket's CORS rules must expose the ETag header.")
      receipts.push(receipt)
      failures = 0
    } else if (!response.status && !receipts.length && failures > 1 && (await isReachable(url))) {
      throw final(`The bucket's CORS rules do not let ${location.origin} send files with PUT.`)
    } else await sender.backOff(response, failures++)
  }
}

export const transfer: Transfer = (file, target, options) =>
  target.kind === 'tus'
    ? sendResumable(file as File, target, new Sender(options))
    : sendParts(file as File, target, new Sender(options))
