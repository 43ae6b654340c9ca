"""A result as a fragment of HTML, which is how a notebook shows it."""

from jinja2 import Environment, StrictUndefined

from pipeline.presentation import advice, decision, text
from pipeline.presentation.tables import Summary, cell

# A notebook takes what lies between dollar signs for mathematics, unless it is in one of these classes.
_TEMPLATE = """\
<div class="tex2jax_ignore mathjax_ignore">
<p><strong>{{ headline }}</strong></p>
{% for warning in warnings %}
<p style="border-left: 4px solid #e69f00; padding-left: .7em">Warning: {{ warning }}</p>
{% endfor %}
{% for ground in grounds %}
<p>{{ ground }}</p>
{% endfor %}
{% if advice %}
<p>{{ advice }}</p>
{% endif %}
{% for table in tables %}
<details{{ " open" if loop.first else "" }}><summary>{{ table.title }}</summary>
<table>
<thead><tr>{% for heading in table.header %}<th>{{ heading }}</th>{% endfor %}</tr></thead>
<tbody>
{% for row in table.cells() %}
<tr>{% for value in row %}<td>{{ value }}</td>{% endfor %}</tr>
{% endfor %}
</tbody>
</table>
</details>
{% endfor %}
{% for note in notes %}
<p><small>Note: {{ note }}</small></p>
{% endfor %}
<p><small>Results: {{ folder }}</small></p>
</div>
"""


def html(summary: Summary, folder: str) -> str:
    environment = Environment(autoescape=True, undefined=StrictUndefined, finalize=cell, trim_blocks=True)
    return environment.from_string(_TEMPLATE).render(
        headline=text.headline(summary),
        warnings=text.warnings(summary),
        grounds=decision.grounds(summary),
        advice=advice.sentences(summary),
        tables=text.tables(summary),
        notes=text.notes(summary, folder),
        folder=folder,
    )
