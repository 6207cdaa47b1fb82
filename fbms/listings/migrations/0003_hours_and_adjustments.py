import datetime
import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):

    dependencies = [
        ('listings', '0002_chain_file_answers'),
        ('members', '0002_count_rights_changes'),
    ]

    operations = [
        migrations.CreateModel(
            name='Adjustment',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('root', models.CharField(max_length=6)),
                ('effective', models.DateField(verbose_name='from')),
                ('new_shares', models.PositiveIntegerField(default=1)),
                ('old_shares', models.PositiveIntegerField(default=1)),
                ('new_root', models.CharField(max_length=6)),
                ('new_underlying', models.CharField(max_length=6)),
                ('divides_strikes', models.BooleanField(default=False)),
                ('contracts', models.PositiveIntegerField(default=1, verbose_name='new contracts for each old')),
                ('multiplier', models.PositiveIntegerField()),
                ('shares', models.PositiveIntegerField(null=True)),
                ('also', models.CharField(blank=True, max_length=96)),
                ('settlement', models.CharField(max_length=2)),
                ('actor', models.CharField(max_length=40, verbose_name='by')),
                ('status', models.CharField(choices=[('scheduled', 'Scheduled'), ('applying', 'Applying'), ('applied', 'Applied'), ('withdrawn', 'Withdrawn'), ('failed', 'Failed')], default='scheduled', max_length=10)),
                ('message', models.TextField(blank=True)),
            ],
            options={
                'verbose_name': 'split or root change',
                'verbose_name_plural': 'splits and root changes',
                'ordering': ['-effective', '-id'],
            },
        ),
        migrations.CreateModel(
            name='SeriesLink',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('old', models.TextField(db_index=True)),
                ('new', models.TextField(db_index=True)),
                ('halted', models.TextField(blank=True, help_text='The reason')),
            ],
        ),
        migrations.AddField(
            model_name='optionclass',
            name='closes',
            field=models.TimeField(default=datetime.time(16, 0), help_text='A class that closes at 16:15 closes at 13:15 on a half day.'),
        ),
        migrations.AddField(
            model_name='optionclass',
            name='opens',
            field=models.TimeField(default=datetime.time(9, 30), help_text='Eastern time, on an ordinary day.'),
        ),
        migrations.AddField(
            model_name='seriesimport',
            name='increments',
            field=models.CharField(default='standard', max_length=10, verbose_name='increments of its new classes'),
        ),
        migrations.AddConstraint(
            model_name='optionclass',
            constraint=models.CheckConstraint(condition=models.Q(('opens__lt', models.F('closes'))), name='class_opens_before_it_closes', violation_error_message='The class must open before it closes.'),
        ),
        migrations.AddField(
            model_name='adjustment',
            name='option_class',
            field=models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='adjustments', to='listings.optionclass', verbose_name='class'),
        ),
        migrations.AddField(
            model_name='serieslink',
            name='adjustment',
            field=models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='links', to='listings.adjustment'),
        ),
        migrations.AddConstraint(
            model_name='adjustment',
            constraint=models.UniqueConstraint(condition=models.Q(('status__in', ['scheduled', 'applying'])), fields=('root',), name='one_adjustment_at_a_time'),
        ),
    ]
