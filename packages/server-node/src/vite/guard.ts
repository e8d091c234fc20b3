import { isBuiltin } from 'node:module'
import type { Plugin } from 'vite'
import { SERVER } from './modules'
import type { Project } from './project'

const SERVER_ENTRY = /^tightwire(\/(testing|vite|redis|s3|fake|react\/server|vue\/server))?$/
const SERVER_FILE = /\.server\.[cm]?[jt]sx?$/

/** Keeps server code, and the secrets in it, out of the browser's bundle. An `import type` is gone before this sees it. */
export function serverCodeGuard(project: () => Project): Plugin {
  return {
    name: 'tightwire:guard',
    enforce: 'pre',
    applyToEnvironment: ({ config }) => config.consumer === 'client',
    async resolveId(source, importer, options) {
      // The scan for dependencies also follows imports that are only types.
      if (
        !importer ||
        importer.includes('/node_modules/') ||
        importer.endsWith('.html') ||
        ('scan' in options && options.scan)
      )
        return
      const isServerCode = async (): Promise<boolean> => {
        if (source === SERVER || SERVER_ENTRY.test(source) || (source.startsWith('node:') && isBuiltin(source)))
          return true
        const file = (await this.resolve(source, importer, options))?.id.split('?')[0] ?? ''
        return (
          file === project().server ||
          project().isComponent(file) ||
          (SERVER_FILE.test(file) && !file.includes('/node_modules/'))
        )
      }
      if (!(await isServerCode())) return
      this.error(
        `${project().relative(importer.split('?')[0] as string)} runs in the browser, but imports "${source}", which is server code. ` +
          'Use `import type`, or move what both sides need to a file outside the components folder.',
      )
    },
  }
}
