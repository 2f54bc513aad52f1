{% import "styles.xml" as styles %}
<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.0" styleCategories="Symbology|Labeling" labelsEnabled="1">
{{ styles.raster(legend, _) if legend else styles.vector(layer) }}
</qgis>
