import vue from '@vitejs/plugin-vue'
import { defineConfig } from 'vite'

export default defineConfig({
  root: import.meta.dirname,
  base: '/assets/',
  plugins: [vue()],
  logLevel: 'warn',
  build: { assetsDir: '', manifest: true, rollupOptions: { input: 'client.ts' } },
})
