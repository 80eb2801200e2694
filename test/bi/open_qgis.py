"""Opens the example project in QGIS, checks that each layer has its view's rows and draws something, and saves the map."""

import subprocess
import sys

from qgis.core import QgsApplication, QgsMapRendererSequentialJob, QgsMapSettings, QgsProject
from qgis.PyQt.QtCore import QSize


def draw(settings, layers):
    settings.setLayers(layers)
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    assert not job.errors(), [error.message for error in job.errors()]
    return job.renderedImage()


def main():
    project = QgsProject.instance()
    assert project.read("examples/bi/sea.qgs"), project.error()
    layers = project.layerTreeRoot().layerOrder()
    assert len(layers) == 5
    settings = QgsMapSettings()
    settings.setDestinationCrs(project.crs())
    settings.setOutputSize(QSize(1000, 800))
    settings.setLayers([project.mapLayer("maritime_voyages"), project.mapLayer("maritime_fishing_effort")])
    settings.setExtent(settings.fullExtent().scaled(1.05))
    blank = draw(settings, [])
    for layer in layers:
        assert layer.isValid() and layer.crs().authid() == "EPSG:4326", layer.name()
        view = layer.dataProvider().uri().table()
        rows = int(subprocess.check_output(["psql", "-XAtc", f"SELECT count(*) FROM bi.{view}"]))
        assert len({feature.id() for feature in layer.getFeatures()}) == rows > 0, layer.name()
        assert draw(settings, [layer]) != blank, layer.name()
        print(f"ok - QGIS draws the {rows} rows of {view}")
    assert draw(settings, layers).save(sys.argv[1])
    project.clear()


application = QgsApplication([], False)
application.initQgis()
main()
application.exitQgis()
