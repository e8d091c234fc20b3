import type { Transport } from './client/environment'
import type { Visit } from './component/environment'
import type { Download } from './component/features/download'
import type { Server } from './component/server'

const overTheWire = <T>(value: T): T => JSON.parse(JSON.stringify(value))

/**
 * Joins a client to a server in the same process. Requests and responses pass through JSON, as they would over HTTP.
 * `visit` says who is asking, each time.
 */
export function memoryTransport(
  server: Server,
  visit: () => Visit | Promise<Visit>,
  onDownload: (download: Download) => void = (download) => download.discard(),
): Transport {
  return async (request, { onFrame }) => {
    const { status, response, downloads } = await server.handle(overTheWire(request), await visit(), (frame) =>
      onFrame(overTheWire(frame)),
    )
    for (const download of downloads) onDownload(download)
    return { status, body: overTheWire(response) }
  }
}
