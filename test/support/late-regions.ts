// Regions whose parts hydrate after their root, and regions with every kind of control.
import { createElement as e, Suspense, useEffect, useState } from 'react'
import { useWire } from 'tightwire/react'
import { useWire as useVueWire } from 'tightwire/vue'
import { defineAsyncComponent, h, onMounted, ref, vModelCheckbox, withDirectives } from 'vue'
import { ReactForm, VueForm } from './regions'

export const ReactLate = () => e(Suspense, null, e(ReactForm))

const AsyncForm = defineAsyncComponent(async () => VueForm)
export const VueLate = { render: () => h(AsyncForm) }

const LETTERS = ['a', 'b', 'c']

export function ReactControls() {
  const { state, set, bind } = useWire<any>() as any
  const [live, setLive] = useState<string>()
  useEffect(() => setLive(''), [])
  const options = LETTERS.map((letter) => e('option', { key: letter }, letter))
  const toggle = (letter: string, on: boolean) =>
    set('tags', on ? [...state.tags, letter] : state.tags.filter((tag: string) => tag !== letter))
  return e(
    'form',
    { 'data-live': live },
    e('input', { type: 'color', ...bind('color') }),
    e('input', { type: 'range', step: 5, ...bind('level') }),
    e('select', { id: 'one', ...bind('one') }, options),
    e(
      'select',
      {
        id: 'many',
        multiple: true,
        value: state.many,
        onChange: ({ target }: any) =>
          set(
            'many',
            [...target.selectedOptions].map((option) => option.value),
          ),
      },
      options,
    ),
    e('input', { type: 'file', onChange: ({ target }: any) => set('file', target.files[0].name) }),
    LETTERS.map((letter) =>
      e('input', {
        key: letter,
        type: 'checkbox',
        value: letter,
        checked: state.tags.includes(letter),
        onChange: ({ target }: any) => toggle(letter, target.checked),
      }),
    ),
  )
}

export const VueControls = {
  setup() {
    const { state, set, bind } = useVueWire<any>() as any
    const live = ref<string>()
    onMounted(() => (live.value = ''))
    const options = () => LETTERS.map((letter) => h('option', letter))
    // A component of its own, so that nothing renders it again after it has hydrated.
    const One = () => h('select', { id: 'one', ...bind('one') }, options())
    return () =>
      h('form', { 'data-live': live.value }, [
        h('input', { type: 'color', ...bind('color') }),
        h('input', { type: 'range', step: 5, ...bind('level') }),
        h(One),
        h(
          'select',
          {
            id: 'many',
            multiple: true,
            onChange: ({ target }: any) =>
              set(
                'many',
                [...target.selectedOptions].map((option) => option.value),
              ),
          },
          options(),
        ),
        h('input', { type: 'file', onChange: ({ target }: any) => set('file', target.files[0].name) }),
        ...LETTERS.map((value) =>
          withDirectives(
            h('input', { type: 'checkbox', value, 'onUpdate:modelValue': (tags: unknown) => (state.tags = tags) }),
            [[vModelCheckbox, state.tags]],
          ),
        ),
      ])
  },
}
