from django.db import migrations, models


class Migration(migrations.Migration):

    dependencies = [
        ('trading', '0006_index_by_class'),
    ]

    operations = [
        migrations.AddField(
            model_name='trade',
            name='multiplier',
            field=models.IntegerField(db_default=100, default=100),
        ),
    ]
