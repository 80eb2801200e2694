# Prints a Markdown page's SQL blocks (part=sql), or the blocks that directly follow them (part=output).
# With count=N, it stops after N blocks of SQL.
/^```/ && inside { was_sql = inside == "sql"; inside = ""; next }
/^```sql/ { if (count && ++seen > count) exit; inside = "sql"; next }
/^```/ { inside = was_sql ? "output" : "other"; next }
!inside { was_sql = 0 }
inside == part
