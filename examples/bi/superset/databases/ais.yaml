database_name: ais
sqlalchemy_uri: postgresql+psycopg2://reader@/ais
allow_csv_upload: false
extra: {}
uuid: fbdcd569-0eed-51e0-921e-e073166e3038
version: 1.0.0
