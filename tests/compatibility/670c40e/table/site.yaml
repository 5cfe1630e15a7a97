format: 1
links:
  table.coupler: {host: 127.0.0.1, port: 15020}
  table.drive_line: {port: "15021"}
