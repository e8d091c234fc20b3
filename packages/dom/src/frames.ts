import type { CommitResponse, Frame } from '@tightwire/core/client'

/** Splits a response into its frames. The bytes that follow a `bytes` frame come as they arrive. */
async function* framesOf(response: Response): AsyncGenerator<Frame | Uint8Array> {
  const reader = (response.body as ReadableStream<Uint8Array>).getReader()
  const decoder = new TextDecoder()
  let line = ''
  let owed = 0
  for (let chunk = (await reader.read()).value; chunk; chunk = (await reader.read()).value) {
    while (chunk.length) {
      const end: number = owed || chunk.indexOf(10) + 1 || chunk.length
      const piece = chunk.subarray(0, end)
      chunk = chunk.subarray(end)
      if (owed) {
        owed -= piece.length
        yield piece
        continue
      }
      line += decoder.decode(piece, { stream: true })
      if (!line.endsWith('\n')) continue
      const frame: Frame = JSON.parse(line)
      line = ''
      owed = frame.bytes ?? 0
      yield frame
    }
  }
}

/** Pieces are folded into a Blob this often, so that the browser can keep a large file on disk. */
const PIECES_PER_BLOB = 256
const LINK_LIFETIME = 60_000

async function saveFiles(frames: AsyncGenerator<Frame | Uint8Array>): Promise<void> {
  let file: Frame['file']
  let parts: BlobPart[] = []
  for await (const frame of frames) {
    if (frame instanceof Uint8Array) {
      if (parts.push(frame as BlobPart) > PIECES_PER_BLOB) parts = [new Blob(parts)]
    } else if (frame.file) file = frame.file
    else if (frame.end && file) {
      const href = URL.createObjectURL(new Blob(parts.splice(0), { type: file.type }))
      Object.assign(document.createElement('a'), { href, download: file.name }).click()
      setTimeout(() => URL.revokeObjectURL(href), LINK_LIFETIME)
      file = undefined
    }
  }
  if (file) throw new Error(`The download of "${file.name}" was cut short, so it was not saved.`)
}

/** Reads a streamed response up to its replies. The files that follow are saved while the page carries on. */
export async function readFrames(response: Response, onFrame: (frame: Frame) => void): Promise<CommitResponse> {
  const frames = framesOf(response)
  for (;;) {
    const frame = (await frames.next()).value as Frame | undefined
    if (!frame) throw new Error('The response ended early.')
    if (frame.response) {
      saveFiles(frames).catch((error) => {
        console.error(error)
        document.dispatchEvent(new CustomEvent('tightwire:download-failed', { detail: { error }, bubbles: true }))
      })
      return frame.response
    }
    onFrame(frame)
  }
}
