# A local S3 for Mastic, with a bucket named "lake". See docs/minio.md.
services:
  minio:
    image: ${MINIO_IMAGE:-quay.io/minio/minio:RELEASE.2025-09-07T16-13-09Z}
    command: server /data --console-address :9001
    ports:
      - 127.0.0.1:9000:9000
      - 127.0.0.1:9001:9001
    environment:
      MINIO_ROOT_USER: mastic
      MINIO_ROOT_PASSWORD: mastic-secret
      MC_HOST_self: http://mastic:mastic-secret@127.0.0.1:9000
    volumes:
      - minio-data:/data
    # Healthy once the bucket exists, so `docker compose up --wait` returns when a job can run.
    healthcheck:
      test: [CMD, mc, mb, --ignore-existing, self/lake]
      interval: 3s
      retries: 20

volumes:
  minio-data:
