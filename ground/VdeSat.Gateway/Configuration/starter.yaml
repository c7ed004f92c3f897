# The gateway's settings. It needs none of them: to use one, remove the '# ' before its lines and restart.
# Flags override this file. Paths are relative to it. 'vdesat gateway check' tests it.
version: 1

## The HTTP interface and the console. Listen on 0.0.0.0 to serve other machines, and then turn on TLS.
# http:
#   listen: 127.0.0.1:8080
#   tls: false

## The embedded MQTT broker, to which satellites connect. Unless set, it takes a free port on loopback and keeps to it.
## public_address goes into satellites' credentials.
# mqtt:
#   listen: 0.0.0.0:8883
#   tls: true
#   public_address: mqtts://gateway.example.org:8883

## The certificate for HTTP, SMTP and MQTT. Without one the gateway makes its own, as self-signed.pem in its data folder.
## Renewed files are taken up without a restart.
# tls:
#   certificate: /etc/ssl/gateway/fullchain.pem
#   key: /etc/ssl/gateway/privkey.pem

## Several gateways share one PostgreSQL database and one broker. If the leader dies, another takes over.
# database: Host=db.example.org;Database=vdesat;Username=vdesat;Password=secret
# broker:
#   address: mqtts://broker.example.org:8883
#   user: gateway
#   password: secret
# takeover_after: 5s

## These are the defaults. A kB is 1,024 bytes. lifetime is for a message that names no expiry, retention for finished ones.
## With less than disk_reserve free, SQLite takes no new message, so that it can finish those it has.
# limits:
#   message_size: 100kB
#   lifetime: 7d
#   retention: 30d
#   disk_reserve: 32MB
#   requests_per_minute: {sender: 600, viewer: 3000, operator: 1200000}

## Mail to ship.gateway.device@DOMAIN. Senders use STARTTLS, and log in with their password or a token.
## cut_quotes leaves out the thread that a reply quotes, and cut_signatures what follows a line '-- '.
# smtp:
#   listen: 127.0.0.1:2587
#   domain: ships.example.org
#   cut_quotes: false
#   cut_signatures: true

## The mail server that takes notifications to senders, and routes to e-mail. security is starttls, tls or none.
# relay:
#   address: mail.example.org:587
#   from: gateway@example.org
#   security: starttls
#   user: gateway
#   password: secret

## Where alarms go when they are raised and when they clear. Mail needs the relay. 'severity: critical' leaves out warnings.
# alarms:
#   email: [duty@example.org]
#   webhook: https://pager.example.org/vdesat
#   secret: shared-secret
#   severity: warning

## Each datagram from an allowed source becomes one message to the port's destination.
## For a port or a folder, 'kind: segment' sends the bare content in the standard's segments.
# udp:
#   - listen: 127.0.0.1:4001
#     to: 257000001
#     allow: [127.0.0.1, 192.0.2.0/24]
#     sender: weather

## AIS feeds move the ships in the directory, and with add_unknown they add ships to it. The gateway listens on udp and connects to tcp.
# ais:
#   - {udp: "127.0.0.1:10110", allow: [127.0.0.1]}
#   - {tcp: "127.0.0.1:5631", add_unknown: true, silent_after: 2min}

## Folders behind OpenSSH. A file in FOLDER/DESTINATION/ is sent once its name is changed to end in .ready.
# drop_folders:
#   - folder: /srv/sftp/ice-service/outbox
#     sender: ice-service

## Messages from ships go along every route that matches, until taken. The rest wait in the inbox.
# routes:
#   - name: noon-reports
#     file: "noon-*.txt"
#     webhook: https://fleet.example.org/reports
#     secret: signs-each-request
#   - name: owner
#     from: [257000001, 257000002]
#     email: office@example.org
#   - name: engine-data
#     sub_address: 4097
#     udp: 192.0.2.10:5000
#   - name: archive
#     folder: from-ships

## The key that signs bulletin boards, from 'vdesat sbb keygen'. Without one the gateway makes its own.
# board_key: board.key.pem

## Channel pairs C to F stay quiet while a satellite is in view of these VDE-TER control areas.
# shore_stations:
#   - {name: Vardø, lat: 70.37, lon: 31.1, radius_km: 80}

## Whether satellites are given tables to shift data bursts against Doppler. Other makers' terminals may not expect the shift.
# doppler_tables: false

## What a ship with no terminal profile is taken to read: first_release, current or other_maker. Multicasts follow it too.
# unknown_ships: first_release

## Whose messages are dropped unless they are sealed with the ship's key: none, enrolled or all.
# refuse_unverified: none

## Logs go to standard error: text on a terminal and otherwise JSON, unless format says which. level is debug, info, warning or error.
# log:
#   format: json
#   level: info
