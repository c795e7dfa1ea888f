<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="image/x-orthocodec">
    <comment>Orthocodec picture or video</comment>
    <magic priority="50">
      <match type="string" offset="0" value="\x8aORT"/>
    </magic>
    <glob pattern="*.ortho"/>
  </mime-type>
</mime-info>
