FROM python:3.11-slim
COPY pyproject.toml constraints.txt README.md LICENSE /source/
COPY app /source/app
COPY workers /source/workers
COPY schema /source/schema
COPY migrations /source/migrations
RUN pip install --no-cache-dir -c /source/constraints.txt '/source[s3,speech]' \
    && rm -r /source \
    && useradd --create-home caterpillar \
    && install -d -o caterpillar /blobs
USER caterpillar
EXPOSE 8765
ENTRYPOINT ["caterpillar"]
CMD ["serve", "--host", "0.0.0.0", "--workers", "0"]
