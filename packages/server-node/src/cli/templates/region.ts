interface Region {
  /** The name of the React function. */
  name: string
  /** The server component's export, and the path to import it from. */
  component: string
  from: string
}

export const regionTemplates: Record<'react' | 'vue', (region: Region) => string> = {
  react: ({ name, component, from }) => `import { useWire } from 'tightwire/react'
import type { ${component} } from '${from}'

export default function ${name}() {
  const { state, wire } = useWire<typeof ${component}>()
  return (
    <button type="button" onClick={() => wire.increment()}>
      React: {state.count}
    </button>
  )
}
`,
  vue: ({ component, from }) => `<script setup lang="ts">
import { useWire } from 'tightwire/vue'
import type { ${component} } from '${from}'

const { state, wire } = useWire<typeof ${component}>()
</script>

<template>
  <button type="button" @click="wire.increment()">Vue: {{ state.count }}</button>
</template>
`,
}
