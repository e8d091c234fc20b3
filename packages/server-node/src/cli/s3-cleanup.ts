import { type Command, command, messageOf, Refusal } from './command'

function explainMissingSdk(error: NodeJS.ErrnoException): never {
  if (error.code !== 'ERR_MODULE_NOT_FOUND') throw error
  throw new Refusal('s3:cleanup needs the AWS SDK. Run: npm install @aws-sdk/client-s3 @aws-sdk/s3-request-presigner')
}

export const s3Cleanup: Command = command({
  name: 's3:cleanup',
  summary: "Adds a bucket's rule that deletes temporary uploads after a day.",
  options: {
    bucket: { value: '<name>', help: 'The bucket. Required.' },
    region: { value: '<region>', help: "Its region. The default is the AWS SDK's, as are the credentials." },
    endpoint: { value: '<url>', help: 'For R2 and MinIO.' },
    'path-style': { help: 'Puts the bucket in the path, not in the host name.' },
    prefix: { value: '<prefix>', help: 'Where temporary files go. The default is tightwire-tmp/.' },
  },
  async run({ bucket, region, endpoint, prefix, 'path-style': forcePathStyle }) {
    if (!bucket) throw new Refusal('s3:cleanup needs --bucket <name>.')
    if (endpoint !== undefined && !(/^https?:\/\//.test(endpoint) && URL.canParse(endpoint))) {
      throw new Refusal(`--endpoint needs an http or https URL, and got "${endpoint}".`)
    }
    const { s3 } = await import('../s3').catch(explainMissingSdk)
    try {
      await s3({ bucket, region, endpoint, prefix, forcePathStyle }).addCleanupRule()
    } catch (error) {
      throw new Refusal(`Could not add the rule to the bucket "${bucket}": ${messageOf(error)}`)
    }
    console.log(`The bucket "${bucket}" now deletes temporary uploads after a day. Its other rules are kept.`)
  },
})
