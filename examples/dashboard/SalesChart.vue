<script setup lang="ts">
import { BarController, BarElement, CategoryScale, Chart, LinearScale, Tooltip } from 'chart.js'
import { useWire } from 'tightwire/vue'
import { onMounted, onUnmounted, useTemplateRef, watchEffect } from 'vue'
import type { Overview } from './overview'

Chart.register(BarController, BarElement, CategoryScale, LinearScale, Tooltip)

const { computed } = useWire<typeof Overview>()
const canvas = useTemplateRef<HTMLCanvasElement>('canvas')
let chart: Chart<'bar'> | undefined

onMounted(() => {
  Chart.defaults.color = getComputedStyle(document.body).color
  Chart.defaults.borderColor = '#8884'
  const sales = { data: [] as number[], backgroundColor: '#6366f1', borderRadius: 4 }
  chart = new Chart(canvas.value as HTMLCanvasElement, {
    type: 'bar',
    data: { datasets: [sales] },
    options: { aspectRatio: 1.5 },
  })
  watchEffect(() => {
    sales.data = computed.sales.map(({ euros }) => euros)
    if (chart) chart.data.labels = computed.sales.map(({ name }) => name)
    chart?.update()
  })
})
onUnmounted(() => chart?.destroy())
</script>

<template>
  <div><canvas ref="canvas" role="img" :aria-label="computed.sales.map(({ name, euros }) => `${name}: €${euros}`).join(', ')" /></div>
</template>
