import { APP, specifier } from '../project'
import { lines } from './lines'

export interface Features {
  react?: boolean
  vue?: boolean
  alpine?: boolean
}

export interface Template {
  text: string
  /** For a file that is there already: the lines to add by hand, by the text whose absence shows that it lacks them. */
  needs: Record<string, string[]>
}

export const gitignore: Template = {
  text: lines('node_modules', 'dist', '.env', '.tightwire', '/storage'),
  needs: { node_modules: ['node_modules'], dist: ['dist'], storage: ['/storage'] },
}

export const tsconfig = ({ react }: Features): Template => ({
  text: `{
  "compilerOptions": {
    "target": "ES2022",
    "lib": ["ES2023", "DOM", "DOM.Iterable"],
    "types": ["node", "vite/client", "tightwire/virtual"],
    "module": "ESNext",
    "moduleResolution": "bundler",
    "jsx": "${react ? 'react-jsx' : 'preserve'}",
    "strict": true,
    "verbatimModuleSyntax": true,
    "skipLibCheck": true,
    "noEmit": true
  },
  "include": ["src", "vite.config.ts"]
}
`,
  needs: {
    'tightwire/virtual': ['"types": ["node", "vite/client", "tightwire/virtual"]'],
    '"moduleResolution"': ['"module": "ESNext", "moduleResolution": "bundler"'],
    '"strict"': ['"strict": true'],
    ...(react && { 'react-jsx': ['"jsx": "react-jsx"'] }),
  },
})

export function viteConfig({ react, vue }: Features): Template {
  const plugins = [
    ...(react ? [{ binding: 'react', from: '@vitejs/plugin-react', call: 'react()' }] : []),
    ...(vue ? [{ binding: 'vue', from: '@vitejs/plugin-vue', call: 'vue()' }] : []),
    { binding: '{ tightwire }', from: 'tightwire/vite', call: 'tightwire()' },
  ].map(({ binding, from, call }) => ({ from, call, line: `import ${binding} from '${from}'` }))
  return {
    text: lines(
      ...plugins.map(({ line }) => line),
      "import { defineConfig } from 'vite'",
      '',
      'export default defineConfig({',
      `  plugins: [${plugins.map(({ call }) => call).join(', ')}],`,
      '})',
    ),
    needs: Object.fromEntries(plugins.map(({ from, line, call }) => [from, [line, `plugins: [/* … */ ${call}]`]])),
  }
}

export function app(home: string): Template {
  const text = `import { bundle, components } from 'virtual:tightwire/server'
import { createApp } from 'tightwire'
import { Home } from '${specifier(APP, home)}'

const app = createApp({ secret: process.env.TIGHTWIRE_SECRET, components, bundle })

app.page('/', Home, { title: 'Home' })

export default app
`
  const elsewhere =
    "// Or put these in a new file, and name it in the Vite config: tightwire({ server: 'src/wire.ts' })"
  return { text, needs: { 'virtual:tightwire/server': [...text.split('\n').filter(Boolean), elsewhere] } }
}

export function client({ alpine }: Features): Template {
  const regions = "import { regions } from 'virtual:tightwire'"
  const start = "import { start } from 'tightwire/dom'"
  const alpineImports = alpine ? ["import Alpine from 'alpinejs'", "import { alpine } from 'tightwire/alpine'"] : []
  const call = `start({ regions${alpine ? ', plugins: [alpine(Alpine)]' : ''} })`
  return {
    text: lines(regions, ...alpineImports, start, "import './style.css'", '', call),
    needs: {
      'virtual:tightwire': [regions, start, ...(alpine ? [] : [call])],
      ...(alpine && { 'tightwire/alpine': [...alpineImports, call] }),
    },
  }
}

export const readme = `# A Tightwire app

\`\`\`sh
npm run dev                       # serves it, and reloads as you edit
npm test                          # runs the tests
npm run check                     # checks the types
npx tightwire make About --page   # adds a page; --help lists the rest
\`\`\`

To deploy, make a secret once with \`npx tightwire key\`, and keep it. \`PORT\` and \`HOST\` say where to listen.

\`\`\`sh
npm run build
TIGHTWIRE_SECRET=your-secret npm start
\`\`\`

The manual is in \`node_modules/tightwire/docs\`. If Tightwire itself is in \`vendor/\`, commit that folder.
`
