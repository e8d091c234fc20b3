<script setup lang="ts">
import { useWire } from 'tightwire/vue'
import { FILTERS } from './filters'
import type { Todos } from './todos'

const { state, computed, errors, wire, local } = useWire<typeof Todos, { note: string }>({ note: '' })
</script>

<template>
  <div class="stack">
    <form @submit.prevent="wire.add()">
      <div class="row">
        <input v-model="state.draft" aria-label="New todo" :aria-invalid="errors.has('draft')" placeholder="What needs doing?" autocomplete="off">
        <button type="submit" class="primary">Add</button>
      </div>
      <p v-if="errors.has('draft')" class="error">{{ errors.first('draft') }}</p>
    </form>
    <ul class="list">
      <li v-for="{ id, label, done } in computed.shown" :key="id" class="row" :class="{ done }">
        <label class="row grow"><input type="checkbox" :checked="done" @change="wire.mark(id, !done)"><span>{{ label }}</span></label>
        <button type="button" class="quiet" :aria-label="`Remove ${label}`" @click="wire.remove(id)">✕</button>
      </li>
    </ul>
    <div class="row spread">
      <span class="muted">{{ computed.remaining }} left</span>
      <span>
        <button v-for="each in FILTERS" :key="each" type="button" class="quiet" :aria-pressed="state.filter === each" @click="state.filter = each">{{ each }}</button>
      </span>
    </div>
    <label>A note that stays in this tab <input v-model="local.note"></label>
  </div>
</template>
