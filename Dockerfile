FROM python:3.11-slim

ENV PYTHONUNBUFFERED=1 PENSIONBOOK_HOME=/data NUMBA_CACHE_DIR=/data/compiled
COPY requirements.txt /source/
RUN pip install --no-cache-dir --requirement /source/requirements.txt
COPY . /source
RUN pip install --no-cache-dir --no-deps /source && rm -r /source \
    && useradd --uid 10001 --home-dir /data --create-home pensionbook
USER pensionbook
WORKDIR /data
EXPOSE 8000
CMD ["pensionbook", "help"]
