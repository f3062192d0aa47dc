<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-ecgi-study">
    <comment>ECGI study</comment>
    <sub-class-of type="application/zip"/>
    <icon name="ecgi-viewer"/>
    <glob pattern="*.ecgi"/>
  </mime-type>
</mime-info>
