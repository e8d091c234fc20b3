import { COMPONENTS, REGIONS } from '../project'
import { BUTTON, COUNTER, testFile } from './component'
import { lines } from './lines'
import type { Features } from './project'
import { regionTemplates } from './region'

const STYLE = `  .style(\`
    .counters {
      display: flex;
      flex-wrap: wrap;
      gap: 0.75rem;
      margin-block: 2rem;
    }
  \`)`

/** A new project's first page: one count, with a button in each framework that was asked for. */
export function homeFiles({ react, vue, alpine }: Features): Record<string, string> {
  const home = { component: 'Home', from: '../components/Home' }
  return {
    [`${COMPONENTS}/Home.ts`]: lines(
      `import { component, field, html${react || vue ? ', region' : ''} } from 'tightwire'`,
      "import { z } from 'zod'",
      '',
      "export const Home = component('home')",
      COUNTER,
      '  .render(',
      '    ({ state }) => html`<main>',
      '      <h1>Welcome to Tightwire</h1>',
      '      <p>Each click runs an action on the server.</p>',
      '      <div class="counters">',
      `        ${BUTTON}`,
      react && `        \${region('react-counter')}`,
      vue && `        \${region('vue-counter')}`,
      alpine &&
        `        <button type="button" x-data @click="$wire.increment()">Alpine: <span x-text="$wire.count"></span></button>`,
      '      </div>',
      '      <p>Edit <code>src/components/Home.ts</code>, or run <code>npx tightwire make About --page</code>.</p>',
      '    </main>`,',
      '  )',
      STYLE,
    ),
    [`${COMPONENTS}/Home.test.ts`]: testFile('Home', true),
    ...(react && { [`${REGIONS}/ReactCounter.tsx`]: regionTemplates.react({ name: 'ReactCounter', ...home }) }),
    ...(vue && { [`${REGIONS}/VueCounter.vue`]: regionTemplates.vue({ name: 'VueCounter', ...home }) }),
  }
}
