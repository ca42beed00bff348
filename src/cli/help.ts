export const HELP = `Usage: millrace [options] [files or folders...]

Reads logs in JSON lines or logfmt, from files or from standard input, and merges them by time.
Naming a log, such as app.log, takes in the files rotated from it, gzipped or not.

Choosing records
  -l, --level LEVEL      this level and worse
      --since TIME       from this time on: 2030-01-31T09:00, 15m, "yesterday 9am" or an epoch time
      --until TIME       up to this time
  -s, --search TEXT      the message contains this text, in any case
  -w, --where CONDITION  = != < <= > >= ~ (contains), exists(a.b), and, or, not, parentheses
  -n, --limit N          at most N records; with --follow, begin with the last N
      --start N          skip the first N
      --order ORDER      asc (oldest first, the default) or desc
  -f, --follow           go on with records as they are written

Showing them
      --fields A,B.C     only these fields
      --json             one line of JSON a record
      --count            only their number
      --stats            a histogram over time by level, and the most frequent messages

Reading from ClickHouse
      --clickhouse URL   the server's HTTP address, in place of files
      --table NAME       the table (default: logs)

  -h, --help             show this help
  -v, --version          show the version

Examples
  node server.js | millrace
  millrace app.log --order desc -n 50
  millrace logs/ --level warn --since "2 hours ago"
  millrace app.log -w 'status >= 500 and req.url ~ /api' --fields timestamp,status,req.url --json
  millrace app.log --follow -n 10
  millrace logs/ --since today --stats
`;
