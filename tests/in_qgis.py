"""`make qgis`: python tests/in_qgis.py RUN PICTURE, with the Python that QGIS came with."""

import os
import shutil
import sys
import tempfile
from pathlib import Path

os.environ["QT_QPA_PLATFORM"] = "offscreen"
try:
    from qgis import core
    from qgis.PyQt import QtCore, QtGui
except ImportError:
    sys.exit("QGIS is not installed for this Python. Run: apt install python3-qgis qgis-providers; or set QGIS_PYTHON.")


def draw(layers, project, side):
    settings = core.QgsMapSettings()
    settings.setLayers(layers)
    settings.setDestinationCrs(project.crs())
    settings.setExtent(project.viewSettings().defaultViewExtent())
    settings.setOutputSize(QtCore.QSize(side, side * 3 // 4))
    job = core.QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    assert not job.errors()
    return job.renderedImage()


def colours(image):
    return {image.pixel(x, y) for x in range(image.width()) for y in range(image.height())}


def check_raster(path, project):
    """Dropped in on its own, it takes its .qml: a grey default has no colour."""
    layer = core.QgsRasterLayer(str(path))
    assert layer.renderer().type() in ("singlebandpseudocolor", "paletted"), path
    assert any(len({*QtGui.QColor(pixel).getRgb()[:3]}) > 1 for pixel in colours(draw([layer], project, 200))), path


def check(folder, picture):
    project = core.QgsProject.instance()
    assert project.read(str(folder / "bilan.qgs")) and project.crs().isValid()
    layers, rasters = list(project.mapLayers().values()), sorted((folder / "rasters").rglob("*.tif"))
    for layer in layers:
        assert layer.isValid() and layer.source().startswith(str(folder)), layer.source()
        assert layer.crs() == project.crs() and len(colours(draw([layer], project, 200))) > 1, layer.name()
        if isinstance(layer, core.QgsVectorLayer):
            alone = core.QgsVectorLayer(layer.source())
            assert alone.renderer().type() == "categorizedSymbol", layer.source()
    assert {str(path) for path in rasters} <= {layer.source() for layer in layers}
    for path in rasters:
        check_raster(path, project)
    picture.parent.mkdir(exist_ok=True)
    assert draw(project.layerTreeRoot().checkedLayers(), project, 1200).save(str(picture))
    print(f"QGIS {core.Qgis.version()} drew {len(layers)} layers of '{project.title()}'. Look at {picture}")
    project.clear()


if __name__ == "__main__":
    application = core.QgsApplication([], False)
    application.initQgis()
    # In another folder, which only relative paths survive.
    with tempfile.TemporaryDirectory() as moved:
        check(shutil.copytree(sys.argv[1], Path(moved) / "نتایج run"), Path(sys.argv[2]))
    application.exitQgis()
