export const HELP = `Usage: millrace [options] [files or folders...]

Reads logs from files or standard input, and merges them by time. Naming a log,
such as app.log, takes in the files rotated from it, gzipped or not.

Choosing records
  -l, --level LEVEL      this level and worse
      --since TIME       from this time on: 2030-01-31T09:00, 15m, "monday 9am"
      --until TIME       up to this time
  -s, --search TEXT      the message has this text, in any case
  -g, --grep TEXT        any value has this text, in any case
  -w, --where CONDITION  a = 5, != < <= > >=, a ~ text, !~, a in (x, y),
                         a matches "regex", took > 2s, exists(a.b),
                         and, or, not, parentheses
  -C, --context N        also N records on each side of a match
  -n, --limit N          at most N records; with --follow, begin with the last N
      --tail N           the last N records, oldest first
      --start N          skip the first N
      --order ORDER      asc (oldest first, the default) or desc

Showing them
      --fields A,B.C     only these fields
      --hide A,B.C       all but these fields
      --json             one line of JSON a record or group
      --tz ZONE          show and read times in this zone: UTC, Europe/Paris
      --color WHEN       auto, always or never
      --no-pager         print straight to the terminal

Exploring them
      --ui               in a browser, on a page that only this machine can open
      --port N           its port (default: any free one)

Summing them up
      --count            only their number
      --stats            a histogram by level, and the most frequent messages
      --group-by A,B.C   a row for each value of these fields, largest first
      --measure LIST     count (the default), sum(a), min(a), max(a), avg(a),
                         p50(a), p99.9(a), count(a), distinct(a)

Reading
  -f, --follow           go on with records as they are written
  -r, --recursive        enter subfolders
      --map LIST         other field names: level=sev,time=at,message=text
      --clickhouse URL   the server's HTTP address, in place of files
      --table NAME       the table (default: logs)

  -h, --help             show this help
  -v, --version          show the version

Examples
  node server.js | millrace
  millrace logs/ --ui
  millrace app.log --tail 50
  millrace logs/ --level warn --since "2 hours ago"
  millrace app.log -w 'status >= 500 and req.url ~ /api' -C 2
  millrace app.log --group-by path --measure 'p99(ms),count'
  millrace logs/ --since today --stats
`;
