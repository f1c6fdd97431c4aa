FROM python:3.12-slim-bookworm

# Liberation, Carlito and Caladea have the widths of Arial, Courier New, Times New Roman, Calibri and Cambria.
RUN apt-get update \
 && apt-get install -y --no-install-recommends libreoffice-writer fonts-liberation2 fonts-dejavu-core \
    fonts-crosextra-carlito fonts-crosextra-caladea fonts-noto-cjk \
 && rm -rf /var/lib/apt/lists/*

COPY . /src
RUN pip install --no-cache-dir --constraint /src/constraints.txt '/src[team]' \
 && rm -rf /src \
 && useradd --create-home --uid 1000 module5 \
 && install -d -o module5 -m 700 /data

USER module5
ENV MODULE5_HOME=/data
VOLUME /data
EXPOSE 8000
CMD ["module5", "serve", "--host", "0.0.0.0"]
