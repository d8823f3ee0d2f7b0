from django.db import migrations

# A sample taken during a large upload says that most documents are queued, and until the next one
# the planner reads the whole journal to find the queue. With no sample it assumes that few are.
STATISTICS = "ALTER TABLE documents_document ALTER COLUMN status SET STATISTICS %s"


class Migration(migrations.Migration):
    dependencies = [("documents", "0001_initial")]

    operations = [migrations.RunSQL(STATISTICS % 0, STATISTICS % -1)]
