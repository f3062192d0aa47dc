@echo off
rem Lets this folder's ECGI Viewer open .ecgi files for the user. Run it again after a move.
set "KEY=HKCU\Software\Classes"
reg add "%KEY%\.ecgi" /ve /d "ECGIViewer.Study" /f
reg add "%KEY%\ECGIViewer.Study" /ve /d "ECGI study" /f
reg add "%KEY%\ECGIViewer.Study\DefaultIcon" /ve /d "%~dp0ecgi-viewer.exe,0" /f
reg add "%KEY%\ECGIViewer.Study\shell\open\command" /ve /d "\"%~dp0ecgi-viewer.exe\" \"%%1\"" /f
