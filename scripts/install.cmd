@echo off
rem Usage: install [FOLDER]
rem Installs the moomux.exe beside this script, or upgrades to it and keeps the connections.
setlocal
set "folder=%~f1"
if "%~1"=="" set "folder=%LOCALAPPDATA%\Programs\moomux"
if /i "%folder%\"=="%~dp0" goto same
if not exist "%folder%" mkdir "%folder%"
copy /y "%~dp0moomux.exe" "%folder%\moomux.new" >nul
if errorlevel 1 exit /b 1

rem A running program cannot be overwritten or deleted, but it can be renamed.
set number=0
:next
set /a number+=1
if exist "%folder%\moomux-old-%number%.exe" goto next
if exist "%folder%\moomux.exe" ren "%folder%\moomux.exe" moomux-old-%number%.exe
ren "%folder%\moomux.new" moomux.exe
if errorlevel 1 exit /b 1
echo Installed "%folder%\moomux.exe". Add its folder to your PATH, if it is not there.

if not exist "%folder%\moomux-old-%number%.exe" exit /b 0
"%folder%\moomux-old-%number%.exe" status >nul 2>nul
if errorlevel 1 goto tidy
"%folder%\moomux.exe" restart
if errorlevel 1 exit /b 1

:tidy
rem Those that still run stay, until a later upgrade.
del /q "%folder%\moomux-old-*.exe" >nul 2>nul
exit /b 0

:same
echo Unpack the download in another folder, and run this script from there. 1>&2
exit /b 1
