FROM python:3.11-slim-bookworm

RUN apt-get update \
    && apt-get install -y --no-install-recommends antiword libengine-gost-openssl \
    && rm -rf /var/lib/apt/lists/*

COPY . /source
RUN pip install --no-cache-dir --constraint /source/constraints.txt /source \
    && useradd --system cabinet \
    && install -d -o cabinet -m 700 /data /proxy

USER cabinet
WORKDIR /data
ENV CABINET_DATA=/data
