import type { Name } from '../name'
import { indent, lines } from './lines'

interface Shape {
  view: 'html' | 'region' | 'widget'
  page?: boolean
  folder?: boolean
}

export const COUNTER = `  .state({ count: field(z.number(), 0) })
  .action('increment', ({ state }) => {
    state.count++
  })`

export const BUTTON = `<button type="button" wire:click="increment">Clicked \${state.count} times</button>`

const STYLE = `:scope {
  display: grid;
  gap: 1rem;
  justify-items: start;
}`

const SCRIPT = `({ $wire, el, cleanup }) => {
  const onKey = (event: KeyboardEvent) => {
    if (event.key === '+') $wire.increment()
  }
  el.addEventListener('keydown', onKey)
  cleanup(() => el.removeEventListener('keydown', onKey))
}`

/** A script in a file of its own. It is typed by the component that `file` exports as `component`. */
export function scriptFile(component: string, file: string, code: string): string {
  const type = component === 'Script' ? 'ComponentScript' : 'Script'
  return `import type { ${type === 'Script' ? type : `Script as ${type}`} } from 'tightwire'
import type { ${component} } from './${file}'

export const script: ${type}<typeof ${component}> = ${code}
`
}

export const testFile = (component: string, showsCount: boolean): string =>
  lines(
    `import { testComponent } from 'tightwire/testing'
import { expect, test } from 'vitest'
import { ${component} } from './${component}'

test('it counts clicks', async () => {
  const subject = await testComponent(${component})
  await subject.call('increment')
  expect(subject.state.count).toBe(1)`,
    showsCount && "  expect(subject.html).toContain('Clicked 1 times')",
    '})',
  )

function viewOf({ tag, title }: Name, { view, page }: Shape): string {
  if (view === 'widget') return `  .region('${tag}', { ssr: true })`
  const [root, heading] = page ? ['main', 'h1'] : ['section', 'h2']
  return lines(
    '  .render(',
    `    ({ state }) => html\`<${root}>`,
    `      <${heading}>${title}</${heading}>`,
    `      ${BUTTON}`,
    view === 'region' && `      \${region('${tag}')}`,
    `    </${root}>\`,`,
    '  )',
  ).trimEnd()
}

/** A component's files, by extension. */
export function componentFiles(name: Name, shape: Shape): Record<string, string> {
  const { identifier, tag } = name
  const { view, folder } = shape
  const imports = { html: ', html', region: ', html, region', widget: '' }[view]
  return {
    '.ts': lines(
      `import { component, field${imports} } from 'tightwire'`,
      "import { z } from 'zod'",
      folder && `import style from './${identifier}.css?raw'`,
      folder && `import { script } from './${identifier}.script'`,
      '',
      `export const ${identifier} = component('${tag}')`,
      COUNTER,
      viewOf(name, shape),
      folder ? '  .style(style)\n  .script(script)' : `  .style(\`\n${indent(STYLE, '    ')}\n  \`)`,
    ),
    ...(folder && { '.css': lines(STYLE), '.script.ts': scriptFile(identifier, identifier, SCRIPT) }),
    '.test.ts': testFile(identifier, view !== 'widget'),
  }
}
