import { createServer, type RequestListener, type Server } from 'node:http'

/** The servers and the work of an app, so that it can stop without cutting a commit short. */
export class Lifetime {
  closing = false
  private active = 0
  private readonly servers = new Set<Server>()
  private readonly waiting: (() => void)[] = []

  /** `onClosing` ends what would otherwise never end. */
  constructor(private readonly onClosing: () => void) {}

  begin(): void {
    this.active++
  }

  end(): void {
    if (--this.active === 0) for (const resolve of this.waiting.splice(0)) resolve()
  }

  listen(listener: RequestListener, port: number, host?: string): Promise<Server> {
    const server = createServer(listener)
    const { close } = server
    // Closing the server waits for its connections, and a push connection would keep it waiting.
    server.close = (callback) => {
      this.servers.delete(server)
      if (!this.servers.size) this.onClosing()
      const idle = setInterval(() => server.closeIdleConnections(), 50).unref()
      return close.call(
        server.once('close', () => clearInterval(idle)),
        callback,
      )
    }
    this.servers.add(server)
    return new Promise((resolve, reject) => {
      server.once('error', reject).listen(port, host, () => resolve(server.off('error', reject)))
    })
  }

  async close(): Promise<void> {
    this.closing = true
    this.onClosing()
    await Promise.all([...this.servers].map((server) => new Promise((resolve) => server.close(resolve))))
    if (this.active) await new Promise<void>((resolve) => this.waiting.push(resolve))
  }
}
