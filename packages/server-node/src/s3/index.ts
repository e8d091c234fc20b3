import { S3Client, type S3ClientConfig } from '@aws-sdk/client-s3'
import type { Disk } from '../uploads/storage'
import { addCleanupRule } from './lifecycle'
import { S3Storage } from './storage'

/** The options of {@link s3}. Those of the connection go to the AWS SDK's client as they are. */
export interface S3Options extends Pick<S3ClientConfig, 'region' | 'endpoint' | 'forcePathStyle' | 'credentials'> {
  bucket: string
  /** Where temporary files go in the bucket. The default is `tightwire-tmp/`. */
  prefix?: string
  /** `false` sends the bytes through the app, for a bucket that browsers cannot reach. */
  direct?: boolean
  /** Larger files go in parts of this many bytes. The default is 8 MiB, and S3 takes no less than 5 MiB. */
  partSize?: number
}

/** What {@link s3} returns. */
export interface S3Disk extends Disk {
  /** Adds a rule that deletes temporary files and unfinished uploads after a day. The bucket's other rules are kept. */
  addCleanupRule(): Promise<void>
}

/**
 * Keeps uploads in an S3 bucket, or in one of R2 or MinIO. Browsers send to it directly.
 *
 * @example
 * createApp({ uploads: { storage: s3({ bucket: 'shop', region: 'eu-north-1' }) } })
 */
export function s3({
  bucket,
  prefix = 'tightwire-tmp/',
  direct = true,
  partSize = 8 * 1024 * 1024,
  ...config
}: S3Options): S3Disk {
  // By default the SDK signs the checksum of an empty body into a presigned URL, which no real upload then matches.
  const client = new S3Client({
    ...config,
    requestChecksumCalculation: 'WHEN_REQUIRED',
    responseChecksumValidation: 'WHEN_REQUIRED',
  })
  const folder = `${prefix.replace(/^\/+|\/+$/g, '') || 'tightwire-tmp'}/`
  return {
    '~storage': new S3Storage(client, bucket, folder, direct, partSize),
    addCleanupRule: () => addCleanupRule(client, bucket, folder),
  }
}
