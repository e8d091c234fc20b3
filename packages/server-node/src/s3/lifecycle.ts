import {
  GetBucketLifecycleConfigurationCommand,
  PutBucketLifecycleConfigurationCommand,
  type S3Client,
} from '@aws-sdk/client-s3'

/** S3 can only replace a bucket's rules as a whole, so the others are read and written back. */
export async function addCleanupRule(client: S3Client, Bucket: string, Prefix: string): Promise<void> {
  const current = await client.send(new GetBucketLifecycleConfigurationCommand({ Bucket })).catch((error: Error) => {
    if (error.name !== 'NoSuchLifecycleConfiguration') throw error
  })
  const ID = `tightwire-cleanup-${Prefix}`
  const rule = {
    ID,
    Status: 'Enabled' as const,
    Filter: { Prefix },
    Expiration: { Days: 1 },
    AbortIncompleteMultipartUpload: { DaysAfterInitiation: 1 },
  }
  await client.send(
    new PutBucketLifecycleConfigurationCommand({
      Bucket,
      LifecycleConfiguration: { Rules: [...(current?.Rules ?? []).filter((other) => other.ID !== ID), rule] },
      TransitionDefaultMinimumObjectSize: current?.TransitionDefaultMinimumObjectSize,
    }),
  )
}
